"""The claims that hold with a probability, at exactly the parameters that the paper prescribes."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support import FIRST, meter_of
from surveys import GENTLE, judged, survey_of

from sofverify import Plant
from sofverify.claims import CLAIMS
from sofverify.claims.calibration import Calibration
from sofverify.claims.judge import clopper_pearson, judge_run
from sofverify.claims.literal import inner_loop, prescribed_estimate
from sofverify.claims.point import Site
from sofverify.claims.registry import Claim, Trials
from sofverify.claims.sampling import cost_estimates, gradient_errors
from sofverify.learn.estimator import estimate_cost, estimate_gradient
from sofverify.theory import FORMS, Settings


@pytest.mark.parametrize("form", FORMS)
def test_lemma_5_at_its_literal_parameters(form):
    survey = survey_of(GENTLE, effort=2e10, epsilon=10, delta0=0.05, gamma0=0.9)
    assert survey.calibration.overall(form).kappa < 1.05
    finding = judged(CLAIMS["lemma5.accuracy", form], survey)
    assert finding.verdict == "holds" and finding.cases > 100


def test_lemma_7_at_its_literal_parameters():
    plant = Plant([[0.3, 0.2], [0, 0.1]], [1, 0], [1, 0], Q=[1, 3])
    survey, meter = survey_of(plant), meter_of(plant, starts="sphere")
    site = survey.calibration.start
    estimates = [
        prescribed_estimate(meter, site, survey.calibration.at_site(site, "printed")) for _ in range(600)
    ]
    assert 0 < np.abs(np.array(estimates) - site.cost).max() <= site.cost / 2
    assert judged(CLAIMS["lemma7.cost_estimate", "printed"], survey).verdict == "holds"


def test_theorem_1_at_its_literal_parameters_descends_to_a_small_gradient():
    survey = survey_of(plant := Plant(0.3, 1, 1), effort=1e11, epsilon=0.98, gamma0=0.99)
    site = survey.calibration.start
    bounds = survey.calibration.at_site(site, "printed")
    loop = inner_loop(survey, meter_of(plant, starts="sphere"), site, bounds)
    assert bounds.N_e > 1e6 and loop.ratio <= 1
    assert loop.site.cost <= site.cost - 2 * bounds.decrease


@pytest.mark.parametrize("id", ["theorem1.iterations", "lemma10.induction", "theorem2.probability"])
def test_the_loops_hold_where_enough_trials_can_be_run(id):
    survey = survey_of(GENTLE, epsilon=1e16, confidence=0.8, zeta=0.5, j_bar=1.2)
    assert judged(CLAIMS[id, "printed"], survey).verdict == "holds"


def test_the_printed_radius_misses_the_accuracy_of_lemma_5_behind_a_loud_sensor():
    """With one state and one entry every sample is the same, so one stands for any Nᵉ."""
    plant, errors = Plant(1.5, 1, 1e6), {}
    calibration = Calibration(plant, Settings(gamma0=0.1, epsilon=100))
    for form in FORMS:
        bounds = calibration.overall(form)
        sizes = float(bounds.r), 1, int(bounds.tau_e) + 1
        estimate = estimate_gradient(meter_of(plant, starts="sphere"), calibration.start.K, 0.1, *sizes)
        errors[form] = abs(estimate - calibration.start.gradient).item()
    assert errors["printed"] > 100 / 3 > max(errors["repaired"], errors["sharpened"])


def test_the_shortcuts_sample_what_real_rollouts_give():
    site, meter, rng = (
        Site(FIRST, np.array([[2.5, 0.8]]), 0.9),
        meter_of(FIRST, starts="sphere"),
        np.random.default_rng(0),
    )
    errors = [
        np.linalg.norm(estimate_gradient(meter, site.K, 0.9, 1e-6, 8, 200) - site.gradient)
        for _ in range(800)
    ]
    assert stats.ks_2samp(errors, gradient_errors(site, 8, 800, rng)).pvalue > 1e-3
    costs = [estimate_cost(meter, site.K, 0.9, 4, 2) for _ in range(800)]
    assert stats.ks_2samp(costs, cost_estimates(site, 4, 2, 800, rng)).pvalue > 1e-3


@pytest.mark.parametrize("failures, trials", [(0, 10), (3, 50), (10, 10)])
def test_the_interval_is_clopper_pearsons(failures, trials):
    assert clopper_pearson(failures, trials) == approx(
        tuple(stats.binomtest(failures, trials).proportion_ci(0.99))
    )


@pytest.mark.parametrize(
    "failures, trials, verdict",
    [(0, 20, "inconclusive"), (0, 100, "holds"), (12, 100, "inconclusive"), (25, 100, "violated")],
)
def test_a_failure_rate_is_judged_by_its_interval(failures, trials, verdict):
    result = Trials([2.0] * failures + [0.5] * (trials - failures), 0.1, "")
    assert judge_run(Claim("coin", "printed", lambda *_: result, False, ""), None).verdict == verdict
