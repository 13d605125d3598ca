import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from support import CASES, FIRST, SHARED, needs_shared

from sofverify import InputError, Plant, decide, load_plant, verify
from sofverify.oracle.certificates import certified
from sofverify.oracle.deadline import Deadline
from sofverify.oracle.proofs.cells import decompose
from sofverify.oracle.proofs.farkas import farkas_proof
from sofverify.oracle.proofs.minors import Minors
from sofverify.oracle.proofs.squares import squares_proof
from sofverify.study.families import disguised, gaussian_plant, planted_plant


def decided(plant, **options):
    """The decision, after its certificate and gain have been checked."""
    decision = decide(plant, **options)
    assert (decision.certificate is None) == (decision.verdict == "unknown")
    assert (decision.gain is not None) == (decision.verdict == "stabilizable")
    if decision.certificate:
        assert verify(decision.certificate).valid
    if decision.gain is not None:
        poles = np.linalg.eigvals(plant.closed_loop(decision.gain))
        margin = -poles.real.max() if plant.continuous else 1 - np.abs(poles).max()
        assert margin > 0 and decision.margin == approx(margin, rel=1e-2)
    return decision


def statuses(decision):
    return {condition.name: condition.status for condition in decision.conditions}


def test_the_first_example_gets_a_wide_margin():
    decision = decided(FIRST)
    assert decision.margin > 0.4
    assert statuses(decision)["stabilizability"] == statuses(decision)["detectability"] == "holds"


def test_the_sufficient_conditions_hold_under_state_feedback():
    assert set(statuses(decided(FIRST.replace(C=np.eye(4)))).values()) == {"holds"}


def test_an_infeasible_sufficient_condition_is_no_verdict():
    decision = decided(CASES["trap"])
    assert decision.verdict == "stabilizable" and statuses(decision)["linear_sof"] == "unknown"
    (interval,) = decision.intervals
    assert interval.low_exact == "-23/5" and interval.high == approx(-3.95, abs=1e-3)


def test_the_double_integrator_has_no_gain_though_the_necessary_conditions_hold():
    decision = decided(CASES["double_integrator"])
    assert decision.verdict == "not_stabilizable" and decision.intervals == ()
    assert statuses(decision)["stabilizability"] == statuses(decision)["detectability"] == "holds"
    assert decided(Plant([[0, 1], [0, 0]], [0, 1], [1, 0], continuous=True)).verdict == "not_stabilizable"


@pytest.mark.parametrize(
    "plant, words",
    [
        (CASES["hidden_mode"], "1.2 is not stable and cannot be seen"),
        (Plant([[2, 1], [1, 2]], [1, -1], np.eye(2)), "3 is not stable and cannot be moved"),
        (Plant(np.eye(2), [1, 1], np.eye(2)), "1 is not stable and cannot be moved"),
        (Plant(0, 0, 1, continuous=True), "0 is not stable and cannot be moved"),
    ],
)
def test_a_hidden_mode_is_named(plant, words):
    decision = decided(plant)
    assert decision.verdict == "not_stabilizable" and words in decision.reason
    assert "fails" in statuses(decision).values()


def test_a_mode_hidden_only_to_rounding_is_unknown():
    plant = disguised(Plant(np.diag([1.2, 0.5, 0.3]), [1, 1, 1], [[0, 1, 0], [0, 0, 1]]), 0)
    decision = decided(plant)
    assert decision.verdict == "unknown" and "mode at 1.2" in decision.reason


@pytest.mark.parametrize(
    "plant, low, high",
    [
        (Plant(1.5, 1, 1000), 5e-4, 2.5e-3),
        (Plant(2, -1, 1, continuous=True), -math.inf, -2),
        (Plant([[0, 1, 0], [0, 0, 1], [1, -2, -3]], [0, 0, 1], [1, 0, 0], continuous=True), 1, 7),
    ],
)
def test_scalar_gains_get_their_exact_interval(plant, low, high):
    assert [(each.low, each.high) for each in decided(plant).intervals] == [(approx(low), approx(high))]


@settings(max_examples=30)
@given(st.sampled_from([1, 2, 3, 5, 14]), st.integers(0, 10**6), st.booleans())
def test_the_intervals_agree_with_a_scan(n, seed, continuous):
    plant = gaussian_plant(n, 1, 1, seed)
    plant = plant.replace(A=0.6 * plant.A - 0.7 * continuous * np.eye(n), continuous=continuous)
    intervals = decided(plant).intervals
    for k in np.tan(np.linspace(-1.56, 1.56, 100)):
        poles = np.linalg.eigvals(plant.closed_loop(k))
        stable = poles.real.max() < 0 if continuous else np.abs(poles).max() < 1
        assert stable == any(each.low < k < each.high for each in intervals)


@pytest.mark.parametrize("n", range(3, 9))
def test_two_entry_gains_are_always_decided(n):
    assert all(decided(gaussian_plant(n, 1, 2, seed)).verdict != "unknown" for seed in range(3))


SHAPES = st.sampled_from([(3, 1, 1), (4, 1, 2), (5, 2, 1), (5, 1, 3), (5, 2, 2)])


@settings(max_examples=25)
@given(SHAPES, st.integers(0, 10**6), st.floats(0, 8))
def test_a_plant_built_around_a_gain_is_stabilizable_under_any_scaling(shape, seed, decades):
    plant = disguised(planted_plant(*shape, seed, 2.0, 0.98), seed, decades)
    d = 10 ** np.linspace(0, decades, plant.n)
    plant = Plant(plant.A * d / d[:, None], plant.B / d[:, None], plant.C * d)
    assert decided(plant).verdict == "stabilizable"


@settings(max_examples=25)
@given(SHAPES, st.integers(0, 10**6))
def test_no_refutation_is_found_where_a_gain_barely_exists(shape, seed):
    """decide finds the gain first, so the searches for "no" are tried here on their own."""
    minors = Minors(planted_plant(*shape, seed, 3.0, 0.999), deadline := Deadline(math.inf))
    assert farkas_proof(minors, deadline) is None and squares_proof(minors, 2, Deadline(60)) is None
    assert minors.entries > 2 or decompose(minors, deadline).stable


def test_a_sum_of_squares_with_little_room_survives_rounding():
    plant, deadline = gaussian_plant(9, 2, 3, 1), Deadline(300)
    assert certified(plant, squares_proof(Minors(plant, deadline), 3, deadline))


@pytest.mark.parametrize(
    "plant",
    [
        Plant(FIRST.A, np.hstack([FIRST.B, 2 * FIRST.B, 0 * FIRST.B]), np.vstack([FIRST.C, FIRST.C])),
        Plant([[0, 1], [0, 0]], [0, 1], [1, 0]),
        Plant(0.5, 0, 0),
        Plant(1, 1, 1),
    ],
)
def test_degenerate_plants(plant):
    decision = decided(plant)
    assert decision.verdict == "stabilizable"
    assert ("already stable" in decision.reason) == (plant.spectral_radius() < 1)


def test_when_time_runs_out_the_answer_is_unknown_with_the_best_radius():
    plant = gaussian_plant(60, 3, 3, 0)
    decision = decided(plant.replace(A=3 * plant.A), time_limit=1)
    assert (decision.verdict, decision.method) == ("unknown", "time_limit")
    assert 1 < decision.spectral_radius <= 3 * plant.spectral_radius() + 1e-9
    assert set(statuses(decision).values()) == {"skipped"}


def test_bad_arguments_are_named():
    with pytest.raises(InputError, match="time_limit is 0"):
        decide(FIRST, 0)
    with pytest.raises(InputError, match="Pass a Plant"):
        decide("paper-numerical")


@needs_shared
@pytest.mark.parametrize("name", ["AC10", "NN10", "HE3"])
def test_hard_benchmark_plants(name):
    assert decided(load_plant(SHARED / "compleib" / f"{name}.mat", continuous=True)).verdict == "stabilizable"
