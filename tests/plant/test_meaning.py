"""Which variables of a file are the plant, and in which time base."""

import io
import json

import numpy as np
import pytest
from scipy.signal import cont2discrete
from support import FIRST, SHARED, A, B, C, needs_shared

from sofverify import InputError, Plant, load_plant

PLAIN = {"A": A, "B": B, "C": C}
TEXT = json.dumps(PLAIN, default=np.ndarray.tolist)


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        if isinstance(content, dict):
            content = json.dumps(content, default=np.ndarray.tolist)
        (tmp_path / "rig.json").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_plant(tmp_path / "rig.json", **options)

    return load


@pytest.mark.parametrize(
    "variables",
    [
        {"a": A, "b": B.ravel(), "c": C},
        {"Ad": A, "Bd": B, "Cd": C},
        {"model": PLAIN, "author": "lab"},
        {**PLAIN, "D": 0, "E": np.eye(4), "Q": 1, "R": None},
        {**PLAIN, "c": 0.2},
        {"A": A, "B1": np.ones((4, 2)), "B2": B, "C1": np.eye(4), "C2": C, "D12": np.ones((4, 1))},
        {**PLAIN, "C": [["1", "0", "3/10", "0"], ["0", "1.0", "0", "0e0"]]},
        {**PLAIN, "Ts": -1},
        {**PLAIN, "dt": True},
    ],
)
def test_usual_namings_give_the_same_plant(load, variables):
    assert load(variables) == FIRST


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings(load, encoding):
    assert load(TEXT.replace("], ", "],\r\n").encode(encoding)) == FIRST


def test_a_silent_file_is_read_as_discrete_and_says_so(load):
    (notice,) = load(PLAIN).notices
    assert "read as discrete" in notice and "--dt" in notice
    assert not load(PLAIN, discrete=True).notices


def test_ts_sets_the_time_base(load):
    assert load({**PLAIN, "Ts": 0}).continuous
    assert load({**PLAIN, "Ts": 0.05}).dt == 0.05
    sampled, expected = load({**PLAIN, "dt": 0}, dt=0.1), cont2discrete((A, B, C, 0), 0.1)
    assert np.allclose(sampled.A, expected[0]) and np.allclose(sampled.B, expected[1])


def test_the_user_chooses_between_a_continuous_and_a_discrete_set(load):
    both = {"A": 2 * A, "B": B, "C": C, "Ad": A, "Bd": B, "Ts": 0.1}
    assert load(both, discrete=True) == FIRST.replace(dt=0.1)
    assert load(both, continuous=True) == Plant(2 * A, B, C, continuous=True)
    with pytest.raises(InputError, match="both a continuous and a discrete set"):
        load(both)


@pytest.mark.parametrize("plant", [FIRST, FIRST.replace(Q=2, dt=0.1), FIRST.replace(continuous=True)])
def test_a_reported_plant_reads_back(load, plant):
    assert load({"format": 1, "plant": plant.to_dict()}) == plant


@pytest.mark.parametrize(
    "content, options, message",
    [
        ({**PLAIN, "Ts": 0.1}, {"dt": 0.1}, "says that the plant is discrete"),
        ({**PLAIN, "Ts": 0.1}, {"continuous": True}, "Drop --continuous"),
        ({**PLAIN, "Ts": 0}, {"discrete": True}, "says that the plant is continuous"),
        ({**PLAIN, "Ts": 0.1, "dt": 0.2}, {}, "Ts and dt disagree"),
        ({"Ad": A, "Bd": B, "Ts": 0}, {}, "both continuous and discrete"),
        ({**PLAIN, "Ts": -2}, {}, "Ts must be one number"),
        ({**PLAIN, "D": [[0], [1]]}, {}, "D is not zero"),
        ({"A": A, "B2": B, "C2": C, "D22": [[1], [0]]}, {}, "D22 is not zero"),
        ({**PLAIN, "E": 2 * np.eye(4)}, {}, "descriptor"),
        ({"first": PLAIN, "second": {**PLAIN, "Ts": 0}}, {}, "more than one plant"),
        ({"A": A, "C": C}, {}, "no matrix B"),
        ({"A": A, "B": B, "C1": C}, {}, "not one named C"),
        ({**PLAIN, "B": [2, 2, None, 0]}, {}, "B holds something other than numbers"),
        (TEXT.replace("4.5", "NaN"), {}, "A holds NaN"),
        (TEXT[:-1] + ', "B": [1, 1, 1, 1]}', {}, "given twice"),
        (TEXT[:-20], {}, "not valid JSON at line 1"),
        ("", {}, "empty"),
        ("[1, 2]", {}, "not an object"),
        pytest.param("[" * 10**5, {}, "nested deeper", id="nesting"),
        pytest.param('{"A": [[' + "0," * 10**4, {}, "limit of 2000 states", id="states"),
    ],
)
def test_errors_name_the_file_and_the_cause(load, content, options, message):
    with pytest.raises(InputError, match=rf"rig\.json: .*{message}"):
        load(content, **options)


def test_a_huge_file_is_refused_unread(tmp_path):
    with open(tmp_path / "huge.json", "wb") as stream:
        stream.truncate(2**31)
    with pytest.raises(InputError, match="limit of 256 MiB"):
        load_plant(tmp_path / "huge.json")


def test_a_missing_file_lists_the_built_in_names():
    with pytest.raises(InputError, match="no such file.*paper-cartpole"):
        load_plant("paper-cartpol")


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode())))
    assert load_plant("-") == FIRST


@needs_shared
def test_every_saved_reference_file_is_the_first_example():
    plants = [load_plant(path) for path in sorted((SHARED / "saved").iterdir())]
    assert plants and all(plant.replace(dt=None) == FIRST for plant in plants)
