"""Files of every format version open unchanged."""

import contextlib
import sqlite3

import pytest
from support import FIRST, FIRST_GAIN, ROOT

from sofverify import load_plant, verify
from sofverify.plant import load_gain
from sofverify.study.store import Store

FORMAT_1 = ROOT / "tests" / "stored" / "format1"


@pytest.mark.parametrize("path", sorted(FORMAT_1.glob("c*.json")), ids=lambda path: path.stem)
def test_proofs(path):
    assert verify(path).valid


def test_plants_and_gains():
    assert load_plant(FORMAT_1 / "plant.json") == load_plant("paper-cartpole")
    assert load_plant(FORMAT_1 / "certificate_lyapunov.json") == FIRST
    assert all(load_gain(FORMAT_1 / name, FIRST).tolist() == FIRST_GAIN for name in ("gain.json", "gain.csv"))


def test_a_checkpoint(tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "kept.sqlite")) as database:
        database.executescript((FORMAT_1 / "checkpoint.sql").read_text())
    with contextlib.closing(Store(tmp_path / "kept.sqlite")) as store:
        assert not store.want("a key", {"seed": 0})
        assert list(store.rows()) == [{"seed": 0, "rollouts": 7, "error": ""}]
