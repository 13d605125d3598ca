import contextlib
import copy
import json
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from flint import fmpq, fmpq_poly
from hypothesis import given, settings
from hypothesis import strategies as st
from support import CASES, FIRST

from sofverify import InputError, Plant, decide, verify
from sofverify.oracle.checker.routh import is_hurwitz
from sofverify.study.families import gaussian_plant

PLANTS = {
    "lyapunov": FIRST,
    "hidden_mode": CASES["hidden_mode"],
    "intervals": gaussian_plant(3, 1, 1, 2),
    "crossings": gaussian_plant(14, 1, 1, 0),
    "cells": gaussian_plant(5, 1, 2, 0),
    "farkas": gaussian_plant(4, 1, 3, 0),
    "sum_of_squares": gaussian_plant(5, 1, 3, 6),
}
REFUTATIONS = list(PLANTS)[1:]


@cache
def _certificate(name):
    decision = decide(PLANTS[name])
    assert name in (decision.method, decision.certificate["proof"]["kind"])
    return decision.certificate


def certificate(name):
    return copy.deepcopy(_certificate(name))


@pytest.mark.parametrize("name", PLANTS)
def test_a_certificate_holds_the_plant_as_exact_text(tmp_path, name):
    (tmp_path / "proof.json").write_text(json.dumps(document := certificate(name)))
    assert verify(tmp_path / "proof.json").valid
    assert [[float(Fraction(entry)) for entry in row] for row in document["plant"]["A"]] == PLANTS[
        name
    ].A.tolist()


@pytest.mark.parametrize("name", REFUTATIONS)
def test_a_refutation_fails_for_a_stable_plant(name):
    document = certificate(name)
    document["plant"]["A"] = [[str(Fraction(entry) / 3) for entry in row] for row in document["plant"]["A"]]
    assert not verify(document).valid


@pytest.mark.parametrize("name", PLANTS)
def test_a_proof_does_not_support_the_opposite_verdict(name):
    verdict = "stabilizable" if name in REFUTATIONS else "not_stabilizable"
    assert not verify({**certificate(name), "verdict": verdict}).valid


@pytest.mark.parametrize("kind", ["lyapunov", "routh"])
def test_a_changed_gain_plant_or_time_base_is_rejected(kind):
    def valid(gain=None, **plant):
        document = certificate("lyapunov")
        document["proof"]["kind"] = kind
        document["plant"].update(plant)
        if gain:
            document["gain"] = document["plant"]["gain"] = gain
        return verify(document).valid

    assert valid()
    assert not valid(gain=[["0", "0"]])
    assert not valid(B=[["2"], ["2"], ["-1"], ["9"]])
    assert not valid(continuous=True)
    assert not verify({**certificate("lyapunov"), "gain": [["0", "0"]]}).valid


@pytest.mark.parametrize("proof", [{"kind": "routh"}, {"kind": "lyapunov", "factor": [["1"]]}])
@pytest.mark.parametrize("gain, valid", [("0.1", False), ("0.1" + "0" * 25 + "1", True), ("2.1", False)])
def test_the_boundary_is_decided_exactly(proof, gain, valid):
    plant = {"continuous": False, "A": [["1.1"]], "B": [["1"]], "C": [["1"]], "gain": [[gain]]}
    document = {"format": 1, "kind": "certificate", "verdict": "stabilizable", "plant": plant, "proof": proof}
    assert verify(document).valid == valid


def negate_gram(proof):
    for term in proof["terms"]:
        term["gram"] = [[str(-Fraction(entry)) for entry in row] for row in term["gram"]]


@pytest.mark.parametrize(
    "name, tamper",
    [
        ("lyapunov", lambda proof: proof.update(factor=[["0"] * 4] * 4)),
        ("lyapunov", lambda proof: proof.update(factor=np.eye(4).tolist())),
        ("hidden_mode", lambda proof: proof.update(subspace=[["0", "0"]])),
        ("hidden_mode", lambda proof: proof.update(unobservable=False)),
        ("hidden_mode", lambda proof: proof.update(dynamics=[["2"]])),
        ("intervals", lambda proof: proof["samples"].pop(1)),
        ("crossings", lambda proof: proof["samples"].pop()),
        ("crossings", lambda proof: proof["samples"].__setitem__(1, proof["samples"][0])),
        ("cells", lambda proof: proof["samples"][2][1].pop()),
        ("cells", lambda proof: proof.update(samples=[])),
        ("farkas", lambda proof: proof.update(terms=[])),
        ("farkas", lambda proof: proof["terms"].pop()),
        ("farkas", lambda proof: proof["outputs"].pop()),
        ("farkas", negate_gram),
        ("sum_of_squares", negate_gram),
        ("sum_of_squares", lambda proof: proof["terms"].pop()),
    ],
)
def test_a_changed_proof_is_rejected(name, tamper):
    tamper((document := certificate(name))["proof"])
    result = verify(document)
    assert not result.valid and "The proof fails" in result.reason


def test_a_proof_that_omits_the_stable_interval_is_rejected():
    document = certificate("intervals")
    document["plant"] = decide(Plant(1.5, 1, 1)).certificate["plant"]
    for samples in (["0", "3"], ["0", "0.25", "3"], ["0", "0.5", "3"], ["0", "1", "3"]):
        document["proof"]["samples"] = [[value, []] for value in samples]
        assert not verify(document).valid


@given(st.lists(st.tuples(st.integers(-3, 1), st.integers(0, 2)), min_size=1, max_size=5))
def test_rouths_test_agrees_with_the_roots_that_built_the_polynomial(roots):
    polynomial = fmpq_poly([1])
    for real, imaginary in roots:
        real = fmpq(real, 3)
        polynomial *= fmpq_poly([real**2 + imaginary**2, -2 * real, 1] if imaginary else [-real, 1])
    assert is_hurwitz(polynomial.coeffs()[::-1]) == all(real < 0 for real, _ in roots)


@pytest.mark.parametrize(
    "damage, message",
    [
        (lambda text: text[:-30], "not valid JSON"),
        (lambda text: "[]", "neither a certificate nor a counterexample"),
        (lambda text: text.replace('"4.5"', '"nan"'), "A holds 'nan', which is not a number"),
        (lambda text: text.replace('"4.5"', '"1/0"'), "not a number"),
        (lambda text: text.replace('"4.5", ', ""), "rows of equal length"),
        (lambda text: text.replace('"proof"', '"prof"'), "'proof' is missing"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "Upgrade sofverify"),
    ],
)
def test_a_damaged_file_is_bad_input(tmp_path, damage, message):
    (tmp_path / "proof.json").write_text(damage(json.dumps(certificate("lyapunov"))))
    with pytest.raises(InputError, match=rf"proof\.json: .*{message}"):
        verify(tmp_path / "proof.json")


@settings(max_examples=250)
@given(
    st.sampled_from(list(PLANTS)),
    st.data(),
    st.sampled_from([None, [], {}, "x", "0", -1, 99, 1.5, True, [[]]]),
)
def test_any_damage_gives_a_verdict_or_our_error(name, data, junk):
    node = document = certificate(name)
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not (node[key] and isinstance(node[key], dict | list) and data.draw(st.integers(0, 4))):
            break
        node = node[key]
    node[key] = junk
    with contextlib.suppress(InputError):
        assert verify(document).reason
