import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import CASES, FIRST, FIRST_GAIN, SHARED, needs_shared, write_plant

from sofverify import Plant, __version__, load_plant
from sofverify.plant import load_gain
from sofverify.theory import FORMS

NAMES = "kappa varrho D G L G0 eta r tau_e N_e tau N M nu_bar k_prime N_total"


@pytest.fixture
def no_page(monkeypatch):
    monkeypatch.setattr("sofverify.report.Audit.to_html", lambda audit: "")


def test_the_default_audit(command, tmp_path):
    done = command("audit")
    assert (
        done.status == 0 and "Yes: a static output feedback gain" in done.out and "discrete time" in done.out
    )
    assert done.out.index("eq10.closed_loop") < done.out.index("lemma1.gain")
    folder = tmp_path / "reports" / "paper-numerical"
    trajectory, errors = (
        pd.read_csv(folder / name) for name in ("gamma_trajectory.csv", "gradient_errors.csv")
    )
    assert len(trajectory) > 100 and (trajectory.gamma >= trajectory.gamma_bound).all()
    assert len(errors) and (errors.largest_error < errors.sharpened_bound).all()
    assert len(pd.read_csv(folder / "constants_by_iteration.csv")) == 3 * len(trajectory)
    assert set(pd.read_csv(folder / "constants.csv").name) == set(NAMES.split())
    assert pd.read_csv(folder / "claims.csv").verdict[0] == "violated"
    assert command("verify", folder / "certificate.json").status == 0
    assert load_plant(folder / "audit.json") == FIRST
    assert FIRST.spectral_radius(load_gain(folder / "audit.json", FIRST)) < 1


def test_the_audits_json_keys_repeat_exactly(command, no_page):
    done, again = (
        command("audit", "--json", "--strict", "--max-rollouts", 5000, "--seed", 3) for _ in range(2)
    )
    document = done.json
    assert done.status == 1 and done.out == again.out and document["format"] == 1
    assert document["plant"].keys() >= set("ABCQR")
    assert document["stabilizability"].keys() >= {"verdict", "gain", "method", "reason"}
    assert document["run"].keys() >= {"status", "gain", "rollouts", "steps", "gamma"}
    assert document["run"]["status"] == "budget_exhausted"
    assert document["claims"][0].keys() >= {"id", "form", "verdict", "cases", "worst_ratio", "detail"}
    for form in FORMS:
        assert list(document["constants"][form]) == NAMES.split()
        assert document["constants"][form]["L"].keys() >= {"value", "log10", "formula"}


@pytest.mark.parametrize(
    "sign, words", [(1, "stabilizes the plant, by an exact proof"), (-1, "Its negative does")]
)
def test_the_users_gain_is_audited(command, no_page, tmp_path, sign, words):
    np.savetxt(tmp_path / "K.csv", sign * np.array(FIRST_GAIN), delimiter=",")
    done = command("audit", "--gain", "K.csv", "--json")
    assert done.status == 0 and words in done.json["run"]["reason"]
    assert done.json["run"]["gain"] == (sign * np.array(FIRST_GAIN)).tolist()


@pytest.mark.parametrize(
    "plant, method, words",
    [
        (Plant(0.5, 1, 1), "guarded", "already stable"),
        (Plant([[0, 1], [0, 0]], [0, 1], [1, 0]), "guarded", "against 0 in open loop"),
        (Plant(0, 0, 0), "guarded", "against 0 in open loop"),
        (Plant([[1, 1], [0, 1]], [0, 1], np.eye(2)), "guarded", "against 1 in open loop."),
        (
            Plant(1.2 * np.eye(2), [[1, 0, 1], [0, 1, 1]], [[1, 0], [0, 1], [0, 0]]),
            "adaptive",
            "stabilized after",
        ),
        (CASES["double_integrator"], "paper", "No: no static output feedback gain"),
    ],
)
def test_unusual_plants_are_audited(command, no_page, plant, method, words):
    done = command("audit", write_plant("rig.json", plant), "--method", method, "--max-rollouts", 20_000)
    assert done.status == 0 and words in done.out and "read as discrete" in done.out


@needs_shared
def test_a_helicopter(command):
    done = command("audit", SHARED / "compleib" / "HE3.mat", "--dt", 0.1, "--json", "--max-rollouts", 50_000)
    assert done.status == 0 and done.json["stabilizability"]["verdict"] == "stabilizable"


def test_constants(command):
    assert command("constants", "--nu", 9, "--json").json["printed"]["kappa"]["value"] == approx(3)
    assert "N_total grows in 1/ε with power 4" in command("constants").out
    assert r"\kappa &= \frac{\sqrt{{\nu}}}{\sqrt{{\ell_0}}}" in command("constants", "--latex").out


def test_stabilize(command, tmp_path):
    done = command("stabilize", "--json", "--save-gain", "K.mat")
    assert done.status == 0 and load_gain("K.mat", FIRST).tolist() == done.json["gain"]
    short = command("stabilize", "--max-rollouts", 3, "--save-gain", "none.csv")
    assert short.status == 1 and "budget exhausted" in short.out and not (tmp_path / "none.csv").exists()


def test_decide_then_verify(command, tmp_path):
    done = command(
        "decide", write_plant("rig.json", CASES["double_integrator"]), "--certificate", "proof.json"
    )
    assert done.status == 1 and command("verify", "proof.json", "--json").json["valid"]
    proof = json.loads((tmp_path / "proof.json").read_text())
    proof["plant"]["C"] = [["1", "1"]]
    (tmp_path / "proof.json").write_text(json.dumps(proof))
    assert command("verify", "proof.json").status == 1
    assert command("decide", "rig.json", "--continuous", "--json").json["reading"] == "continuous time"


def test_falsify_then_verify(command):
    done = command("falsify", "eq10.closed_loop", "--json", "--out", "case.json")
    assert (
        done.status == 1 and done.json["found"] and done.json["worst_ratio"] > 1 and done.json["plant"]["A"]
    )
    assert command("verify", "case.json").status == 0
    done = command("falsify", "eq10.closed_loop", "--form", "repaired", "--time-limit", 0.5)
    assert done.status == 0 and "was not broken" in done.out


@pytest.mark.parametrize(
    "arguments, words",
    [
        ("audit absent.json", "absent.json: no such file"),
        ("audit --zeta 1.5", "zeta is 1.5"),
        ("audit --out rig.json", "cannot be written"),
        ("audit --dt 0.1", "is a discrete plant"),
        ("audit --gain rig.json", "rig.json: there is no gain"),
        ("constants rig.json --continuous", "Sample it with --dt"),
        ("stabilize --save-gain K.xlsx", ".json, .mat, .csv"),
        ("stabilize --seed -1", "seed is -1"),
        ("decide rig.json --certificate rig.json", "would overwrite the plant"),
        ("decide rig.json --dt 0", "dt is 0"),
        ("verify rig.json", "neither a certificate nor a counterexample"),
        ("falsify lemma3.smoth", "lemma3.smooth"),
    ],
)
def test_bad_input_is_one_message_and_status_two(command, tmp_path, arguments, words):
    write_plant("rig.json")
    done = command(*arguments.split(), "--json")
    assert (done.status, done.out) == (2, "") and words in done.err and done.err.count("\n") == 1
    assert [path.name for path in tmp_path.iterdir()] == ["rig.json"] and load_plant("rig.json") == FIRST


def test_ctrl_c_shows_the_run_so_far(command, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("sofverify.learn.evidence.Evidence.passes", interrupt)
    done = command("stabilize", "--json")
    assert done.status == 130 and done.json["rollouts"] > 0 and done.json["status"] != "stabilized"


@pytest.mark.parametrize(
    "arguments, words",
    [
        ("sofverify --help", "examples:"),
        ("sofverify.audit --help", "--gain"),
        ("sofverify --version", __version__),
    ],
)
def test_help_loads_nothing_heavy(arguments, words):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", *arguments.split()],
        capture_output=True,
        text=True,
        check=True,
    )
    assert words in done.stdout and "argparse" in done.stderr
    assert not any(name in done.stderr for name in ("numpy", "sympy", "rich"))
