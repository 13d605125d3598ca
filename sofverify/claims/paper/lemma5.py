"""Lemma 5: the error of the two-point gradient estimate, term by term and in all."""

import math

import numpy as np

from sofverify.claims.algebra import norm, power
from sofverify.claims.literal import prescribed, repeat
from sofverify.claims.point import Point
from sofverify.claims.registry import Inequality, Trials, claim, require, run_claim
from sofverify.claims.sampling import gradient_errors, trials_for
from sofverify.claims.survey import Survey
from sofverify.learn.estimator import estimate_gradient
from sofverify.learn.meter import Meter
from sofverify.theory import FORMS, Constants

_LARGEST_CUBATURE = 8
_SAMPLES = 60


@claim("lemma5.truncation", forms=("printed", "sharpened"))
def truncation_is_small(point: Point, bounds: Constants) -> Inequality:
    """Cutting rollouts at τᵉ changes the estimate by at most the truncation term, from any start."""
    step = point.move(bounds.r0, "fro").step
    r, tails = norm(step, "fro"), []
    for side in (point.at(point.K + step), point.at(point.K - step)):
        if not side.cost < math.inf:
            return Inequality(math.inf, 1)
        late = power(side.M, point.t)
        tails.append(late.T @ side.P @ late)
    worst = point.m * point.p * bounds.d**2 / (2 * r) * norm(tails[0] - tails[1])
    return Inequality(worst, bounds.at(r=r, tau_e=point.t).truncation_error)


@run_claim("lemma5.sampling", forms=("printed", "sharpened"))
def sampling_error_is_small(survey: Survey, form: str) -> Trials:
    """With probability 1 − δ₀ the sampling error is at most its term, at any Nᵉ."""
    plant, sites, delta = survey.plant, survey.landmarks, survey.calibration.settings.delta0
    trials, work = math.ceil(trials_for(delta) / len(sites)), plant.m * plant.p * plant.n**2
    require(work * plant.n <= 2 * survey.effort, "the plant is too large for these trials", "inconclusive")
    samples = int(np.clip(survey.effort / (work * trials), 1, _SAMPLES))
    ratios: list[float] = []
    for site in sites:
        bound = float(survey.calibration.at_site(site, form).at(N_e=samples).sampling_error)
        ratios.extend(gradient_errors(site, samples, trials, survey.rng(f"sampling {site.gamma}")) / bound)
    return Trials(ratios, delta, f"at Nᵉ = {samples}")


@claim("lemma5.bias", forms=FORMS, erratum="it rests on the printed L")
def bias_is_small(point: Point, bounds: Constants) -> Inequality:
    """Smoothing over a ball of radius r ≤ D moves the gradient by at most Lr.

    For one entry the smoothed gradient is a difference quotient. For more it is estimated by a
    cubature of degree 3, or for many by one pair of its points.
    """
    move, size = point.move(bounds.D, "fro"), point.m * point.p
    r = norm(move.step, "fro")
    if size == 1:
        quotient = (move.cost - point.move_by(-move.step).cost) / (2 * move.step[0, 0])
        return Inequality(abs(quotient - point.gradient[0, 0]), bounds.at(r=r).bias_error)
    axes = np.eye(size).reshape(size, point.m, point.p) if size <= _LARGEST_CUBATURE else [point.direction]
    reach = r * math.sqrt(size / (size + 2))
    shifts = np.array([point.move_by(axis * (sign * reach)).gradient for axis in axes for sign in (1, -1)])
    return Inequality(
        norm(shifts.sum(axis=0), "fro") / len(shifts), bounds.at(r=r).bias_error, estimated=True
    )


@run_claim("lemma5.accuracy", forms=FORMS, erratum="r rests on the printed L, and Nᵉ needs 162 for 81")
def estimate_is_accurate(survey: Survey, form: str) -> Trials:
    """At the prescribed τᵉ, Nᵉ and r, the error is at most ε/3 with probability 1 − δ₀."""
    site = survey.landmarks[0]
    bounds = survey.calibration.at_site(site, form)
    chosen = prescribed(survey, site, bounds)

    def trial(meter: Meter) -> float:
        sizes = chosen.smoothing, chosen.gradient_samples, chosen.gradient_horizon
        error = estimate_gradient(meter, site.K, site.gamma, *sizes) - site.gradient
        return float(np.linalg.norm(error)) / (chosen.epsilon / 3)

    return repeat(survey, trial, bounds.delta0, f"at the prescribed Nᵉ = {chosen.gradient_samples:,}")
