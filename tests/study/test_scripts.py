import importlib.util
import json
import sys

import pandas as pd
import pytest
from support import ROOT, write_plant

from sofverify import Plant

SCRIPTS = sorted(path.stem for path in (ROOT / "studies").glob("*.py"))


@pytest.fixture
def run_study(tmp_path, monkeypatch):
    def run(name, *arguments):
        spec = importlib.util.spec_from_file_location("__main__", ROOT / "studies" / f"{name}.py")
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as stopped:
            patch.chdir(tmp_path)
            patch.setitem(sys.modules, "__main__", script := importlib.util.module_from_spec(spec))
            patch.setattr(sys, "argv", [name, "--quick", "--jobs", "1", *arguments])
            spec.loader.exec_module(script)
        return stopped.value.code

    return run


@pytest.mark.parametrize("name", SCRIPTS)
def test_the_quick_version_writes_what_the_committed_one_has(run_study, tmp_path, name):
    assert run_study(name) == 0
    quick, committed = tmp_path / "reports" / "quick", ROOT / "reports"
    for ending in (".csv", "_summary.csv"):
        table = pd.read_csv(quick / f"{name}{ending}")
        assert len(table) and set(table) == set(pd.read_csv(committed / f"{name}{ending}"))
    assert (quick / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    record = json.loads((committed / f"{name}.json").read_text())
    assert not record["quick"] and record.keys() >= {"seed", "settings", "versions"}


def test_a_study_takes_the_users_plant(run_study, tmp_path):
    write_plant(tmp_path / "rig.json", Plant([[1.2, 1], [0, 0.5]], [0, 1], [[1, 0], [1, 1]]))
    assert run_study("gradient_error", "rig.json") == 0
    assert set(pd.read_csv(tmp_path / "reports" / "rig" / "gradient_error.csv").plant) == {"rig"}
    assert run_study("gradient_error", "absent.json") == 2
