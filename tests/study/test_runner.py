import os
import signal
import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from distributed import LocalCluster
from pytest import approx
from support import FIRST

from sofverify import InputError
from sofverify.study import run_trials
from sofverify.study.fits import fitted_exponent

KILLED = """
import os, signal, sys
from sofverify.study import run_trials

def trial(k):
    print(k, file=sys.stderr, flush=True)
    if k == 3 and sys.argv[2] == "kill":
        os.kill(os.getpid(), signal.SIGKILL)
    return {"square": k * k}

print([row["square"] for row in run_trials(trial, [{"k": k} for k in range(6)], sys.argv[1], jobs=1)])
"""


def make_trial():
    """A nested function is sent to workers whole, so they need not import this file."""

    def trial(plant, seed):
        from sofverify import stabilize

        if seed == 2:
            raise ValueError("no luck")
        run = stabilize(plant, seed=seed)
        return {"rollouts": run.rollouts, "first_entry": run.gain[0, 0]}

    return trial


SETTINGS = [{"plant": FIRST, "seed": seed} for seed in range(6)]


@pytest.fixture(scope="module")
def serial():
    return run_trials(make_trial(), SETTINGS, jobs=1).table()


def test_a_failed_trial_is_a_row_with_its_error(serial):
    assert list(serial.error) == ["", "", "ValueError: no luck", "", "", ""]
    assert list(serial.seed) == list(range(6)) and serial.rollouts.count() == 5


def test_two_workers_give_the_same_table(serial):
    assert run_trials(make_trial(), SETTINGS, jobs=2).table().equals(serial)


def test_a_dask_cluster_gives_the_same_table(serial):
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        address = cluster.scheduler_address
        assert run_trials(make_trial(), SETTINGS, scheduler=address).table().equals(serial)
        rows = run_trials(lambda k: {"process": os.getpid()}, [{"k": 0}], scheduler=address)
        assert list(rows.table().process) == [next(iter(rows))["process"]] != [os.getpid()]


def test_a_trial_that_kills_its_worker_loses_no_other():
    def trial(k):
        if k == 1:
            os._exit(1)
        return {"double": 2 * k}

    table = run_trials(trial, [{"k": k} for k in range(4)], jobs=2).table()
    assert list(table.error.str[:17]) == ["", "The worker failed", "", ""] and table.double.sum() == 10


def test_a_killed_study_resumes(tmp_path):
    (tmp_path / "study.py").write_text(KILLED)
    killed, resumed = (
        subprocess.run(
            [sys.executable, "study.py", "kept.sqlite", mode], cwd=tmp_path, capture_output=True, text=True
        )
        for mode in ("kill", "finish")
    )
    assert killed.returncode == -signal.SIGKILL
    assert resumed.stderr.split() == ["3", "4", "5"] and resumed.stdout == "[0, 1, 4, 9, 16, 25]\n"


def stamped(plant, size, factor=1):
    return {"stamp": os.urandom(8).hex()}


def test_only_the_same_settings_reuse_a_result(tmp_path):
    def stamp(trial=stamped, plant=FIRST, size=1.0):
        (row,) = run_trials(trial, [{"plant": plant, "size": size}], tmp_path / "kept.sqlite", jobs=1)
        return row["stamp"]

    changed = [stamp(size=1 + 1e-15), stamp(plant=FIRST.replace(R=2)), stamp(partial(stamped, factor=2))]
    assert stamp() == stamp() and len({stamp(), *changed}) == 4


def test_a_damaged_checkpoint_is_named_and_kept(tmp_path):
    (tmp_path / "kept.sqlite").write_text("my notes")
    with pytest.raises(InputError, match="not a usable checkpoint"):
        run_trials(stamped, [], tmp_path / "kept.sqlite")
    assert (tmp_path / "kept.sqlite").read_text() == "my notes"


def test_a_fitted_exponent_covers_the_true_one():
    x, rng = np.geomspace(1, 1e4, 8), np.random.default_rng(0)
    fits = [fitted_exponent(x, x**-0.5 * rng.lognormal(size=8)) for _ in range(1000)]
    assert np.mean([fit["low"] < -0.5 < fit["high"] for fit in fits]) == approx(0.95, abs=0.02)
