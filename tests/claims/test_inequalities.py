"""The theory's deterministic inequalities, on the examples and on random, badly scaled plants."""

import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from support import CASES, FIRST, loops

from sofverify import audit_plant, load_plant, stabilize
from sofverify.claims import CLAIMS
from sofverify.claims.calibration import Calibration
from sofverify.claims.case import Case
from sofverify.claims.judge import judge_points
from sofverify.claims.measured import largest_on_ball
from sofverify.claims.outcome import exact_breach, float_outcome, tolerance
from sofverify.claims.point import Point, Site
from sofverify.claims.registry import Unmet
from sofverify.theory import Settings

IDS = """lemma1.gain lemma1.stability eq10.closed_loop lemma2.gradient lemma3.norms lemma3.sigma lemma3.value
lemma3.lipschitz lemma3.smooth lemma4.gradient_bound lemma5.truncation lemma5.sampling lemma5.bias
lemma5.accuracy theorem1.descent theorem1.iterations lemma6.discount lemma7.cost_estimate lemma8.stays_stable
lemma9.rate lemma9.cost lemma10.induction theorem2.iterations theorem2.probability complexity.k_prime
complexity.total lemmaB1.perturbed lemmaB2.decay lemmaB3.radius lemmaD1.concentration"""
SOUND = [claim for claim in CLAIMS.values() if claim.at_points and not claim.erratum]


def verdicts(audit):
    return audit.claims.set_index(["id", "form"]).verdict


def point_of(plant, K, gamma, step, **case):
    K, step = np.array(K, float), np.array(step, float)
    return Point(Site(plant, K, gamma), Case(K, gamma, step, **case))


@pytest.mark.parametrize(
    "name, broken",
    [
        ("paper-numerical", ["eq10.closed_loop", "complexity.k_prime"]),
        ("paper-cartpole", ["complexity.k_prime"]),
    ],
)
def test_the_examples_break_only_known_errata(name, broken):
    found = verdicts(audit_plant(load_plant(name)))
    assert {claim for claim, form in found.index if form == "printed"} == set(IDS.split())
    assert set(found.index[found == "violated"]) == {(claim, "printed") for claim in broken}
    assert all(found[claim.id, claim.form] == "holds" for claim in SOUND)
    assert found["theorem2.probability", "printed"] == "vacuous"


def test_a_sample_size_that_cannot_be_run_is_stated(first_audit):
    row = first_audit.claims.set_index(["id", "form"]).loc["lemma5.accuracy", "printed"]
    assert row.verdict == "not_applicable" and "2.33e+14" in row.detail


def test_a_loud_sensor_breaks_the_printed_smoothness():
    found = verdicts(audit_plant(CASES["loud_sensor"]))["lemma3.smooth"]
    assert found.to_dict() == {"printed": "violated", "repaired": "holds", "sharpened": "holds"}


def test_the_reference_counterexamples():
    loop = float_outcome(CLAIMS["eq10.closed_loop", "printed"], point_of(FIRST, [[0, 0]], 0.01, [[1, 0]]))
    assert (loop.left, loop.right) == approx((6.809, 1.982), abs=1e-3)
    point = point_of(CASES["loud_sensor"], [[0]], 0.01, [[1e-4]], relative=False)
    slope = float_outcome(CLAIMS["lemma3.smooth", "printed"], point)
    assert (slope.left, slope.right) == approx((2.06e6, 1.165e5), rel=3e-3)


def test_a_case_outside_the_hypotheses_is_no_violation():
    point = point_of(CASES["loud_sensor"], [[0]], 0.01, [[5e-3]], relative=False)
    finding = judge_points(CLAIMS["lemma3.smooth", "printed"], [point])
    assert finding.verdict == "not_applicable" and "not within the radius" in finding.detail


def test_theorem_2_is_vacuous_in_the_trap_and_silent_without_a_gain():
    for name, verdict in (("trap", "vacuous"), ("hidden_mode", "not_applicable")):
        audit = audit_plant(CASES[name], max_rollouts=20_000)
        assert verdicts(audit)["theorem2.iterations", "printed"] == verdict and not audit.failed()


@st.composite
def points(draw, decades, most=4):
    plant, K, gamma = draw(loops(decades, most))
    step = np.random.default_rng(draw(st.integers(0, 999))).standard_normal(K.shape)
    return point_of(
        plant,
        K,
        gamma,
        step * draw(st.floats(0.01, 0.999)) / np.linalg.norm(step, 2),
        t=draw(st.integers(1, 50)),
        estimate_ratio=draw(st.floats(0.5, 1.5)),
        zeta=draw(st.floats(0.01, 0.99)),
        epsilon=10 ** draw(st.floats(-4, 2)),
    )


@settings(max_examples=200)
@given(points(decades=0.5) | points(decades=4))
def test_every_claim_without_an_erratum_holds(point):
    ratios = {}
    for claim in SOUND:
        with contextlib.suppress(Unmet):
            ratios[claim.id, claim.form] = float_outcome(claim, point).ratio
    assert len(ratios) > len(SOUND) - 4
    assert not {key for key, ratio in ratios.items() if ratio > 1 + tolerance(point)}


@pytest.mark.parametrize("claim", SOUND, ids=lambda claim: f"{claim.id}-{claim.form}")
def test_balls_confirm_that_it_holds(claim):
    point = point_of(FIRST, [[2.5, 0.8]], 0.9, [[0.3, -0.4]], t=3, j_bar_ratio=2.0)
    matrices = [getattr(point, name) for name in "ABCQR"]
    if claim.id == "lemma2.gradient":  # an identity: the two sides' balls overlap
        assert float_outcome(claim, point).ratio == approx(1, abs=1e-12)
    else:
        assert exact_breach(claim, matrices, point.case) is None


@settings(max_examples=50)
@given(loops(decades=2))
def test_the_sharpened_constants_bound_the_hessian_on_their_ball(loop):
    plant, K, gamma = loop
    site = Site(plant, K, gamma)
    bounds = Point(site, Case(K, gamma, K)).bounds("sharpened")
    slope, curvature = largest_on_ball(site, float(bounds.D), np.random.default_rng(0), 4)
    assert slope <= bounds.G0 * (1 + 1e-9) and curvature <= bounds.L * (1 + 1e-9)


@pytest.mark.parametrize("name", ["paper-numerical", "paper-cartpole"])
def test_the_sharpened_smoothness_is_within_a_hundred_times_of_the_truth(name):
    calibration = Calibration(plant := load_plant(name), Settings())
    for stage in stabilize(plant, "guarded").stages[::25]:
        site = Site(plant, stage.gain, stage.gamma)
        bounds = calibration.at_site(site, "sharpened")
        assert 1 <= bounds.L / largest_on_ball(site, float(bounds.D), np.random.default_rng(0), 4)[1] <= 100


def test_the_sharpened_budget(first_audit):
    total = first_audit.constants.sharpened["N_total"]
    assert first_audit.run.rollouts < total["value"] <= 1e25 and total["known"] == "after the run"
