"""Theorem 2: the outer loop reaches γ = 1."""

import math
from itertools import takewhile

import numpy as np

from sofverify.claims.literal import inner_loop, prescribed, prescribed_estimate, repeat
from sofverify.claims.registry import Inequality, Trials, Unmet, require, run_claim
from sofverify.claims.survey import Survey
from sofverify.learn.meter import Meter
from sofverify.theory.evaluate import scientific, wide


def require_stabilizable(survey: Survey) -> None:
    require(survey.verdict != "not_stabilizable", "Assumption 2 fails: no stabilizing gain exists")


def require_finite_j_bar(survey: Survey) -> None:
    require_stabilizable(survey)
    require(survey.calibration.j_bar < math.inf, f"J̄ is {survey.calibration.j_bar_note}", "vacuous")


@run_claim("theorem2.iterations", erratum="a finite J̄ need not exist")
def discount_grows(survey: Survey, form: str) -> list[Inequality]:
    """γₖ ≥ γ₀(1 + ζα̲)ᵏ, compared in logarithms, so γ reaches 1 after k′ iterations."""
    require_finite_j_bar(survey)
    trace = survey.trace
    require(trace.follows_paper, "the run does not use the paper's discount update")
    stages = list(takewhile(lambda true: true.estimate_is_close, trace.stages))
    require(stages, "the run has no iteration with Ĵ within J/2 of J")
    bounds = survey.calibration.overall(form).at(J_bar=trace.j_bar)
    return [
        Inequality(len(stages) - 1, bounds.k_prime),
        *(
            Inequality(
                wide.log(bounds.at(k=k).gamma_floor / bounds.gamma0),
                wide.log(true.stage.next_gamma / bounds.gamma0),
            )
            for k, true in enumerate(stages, start=1)
            if true.stage.alpha > 1e-6  # below this, the rounding of γ itself shows
        ),
    ]


@run_claim("theorem2.probability", forms=("printed", "repaired"), erratum="it counts k′ of k′ + 1 terms")
def algorithm_succeeds(survey: Survey, form: str) -> Trials:
    """At the prescribed parameters, Algorithm 2 returns a stabilizing gain with the stated probability."""
    require_finite_j_bar(survey)
    calibration = survey.calibration
    overall = calibration.overall(form)
    chance = overall.success_probability
    require(
        chance > 0,
        f"the success probability is {scientific(chance)}; --confidence solves for δ₀ and δ₁",
        "vacuous",
    )
    try:
        prescribed(survey, calibration.start, overall.at(nu=overall.nu_bar))
    except Unmet as unmet:
        raise Unmet(f"the success probability is {scientific(chance)}, but {unmet}") from None

    def trial(meter: Meter) -> float:
        site, bounds = calibration.start, overall.at(nu=overall.nu0)
        while site.gamma < 1 and site.stable:
            site = inner_loop(survey, meter, site, bounds).site
            stationary = np.linalg.norm(site.gradient) <= bounds.epsilon
            require(
                site.cost <= bounds.J_bar or not stationary, "an ε-stationary gain costs more than this J̄"
            )
            bounds = bounds.at(J_hat=min(prescribed_estimate(meter, site, bounds), 1e300))
            site = site.elsewhere(site.K, float((1 + bounds.zeta * max(bounds.alpha, 0)) * site.gamma))
            bounds = bounds.at(nu=bounds.nu_next)
        return site.rho

    return repeat(survey, trial, 1 - chance, "at the prescribed parameters")
