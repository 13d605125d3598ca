"""Lemma 7: the cost estimate is within half of the cost."""

import math

from sofverify.claims.literal import whole
from sofverify.claims.registry import Trials, require, run_claim
from sofverify.claims.sampling import cost_estimates, trials_for
from sofverify.claims.survey import Survey
from sofverify.theory.evaluate import scientific

_DRAWS_PER_EFFORT = 0.04


@run_claim("lemma7.cost_estimate", forms=("printed", "sharpened"))
def cost_estimate_is_close(survey: Survey, form: str) -> Trials:
    """At the prescribed τ and N, |J − Ĵ| ≤ J/2 with probability 1 − δ₁."""
    sites, delta = survey.landmarks, survey.calibration.settings.delta1
    bounds = [survey.calibration.at_site(site, form) for site in sites]
    largest = max(whole(each.N) for each in bounds)
    affordable = int(_DRAWS_PER_EFFORT * survey.effort / (largest * survey.plant.n * len(sites)))
    require(affordable, f"one estimate needs N = {scientific(largest)} rollouts, too many to run")
    wanted = math.ceil(trials_for(delta) / len(sites))
    # Short of the trials that could show "holds", a few suffice to show a gross violation.
    trials = wanted if wanted <= affordable else min(affordable, 8)
    ratios: list[float] = []
    for site, each in zip(sites, bounds, strict=True):
        estimates = cost_estimates(
            site, whole(each.N), whole(each.tau), trials, survey.rng(f"cost {site.gamma}")
        )
        ratios.extend(abs(estimates - site.cost) / (site.cost / 2))
    return Trials(ratios, delta, f"at the prescribed τ and N ≤ {largest:,}")
