"""Lemmas B.1 to B.3 and D.1."""

import numpy as np

from sofverify.arrays import unit_directions
from sofverify.claims.algebra import norm, power, sqrt
from sofverify.claims.point import Point
from sofverify.claims.registry import Inequality, Trials, claim, run_claim
from sofverify.claims.sampling import trials_for
from sofverify.claims.survey import Survey
from sofverify.theory import Constants

_STEPS = 50


@claim("lemmaB1.perturbed", forms=("printed", "sharpened"))
def neighbour_stays_in_sublevel(point: Point, bounds: Constants) -> Inequality:
    """Within r₀ of K the cost is at most 2ν."""
    return Inequality(point.cost + point.move(bounds.r0).cost, 2 * bounds.nu)


@claim("lemmaB2.decay")
def state_decays(point: Point, bounds: Constants) -> Inequality:
    """‖xₜ‖² ≤ (1 − ℓ₀/ν)ᵗνd²/ℓ₀, from the worst start."""
    return Inequality((norm(power(point.M, point.t)) * bounds.d) ** 2, bounds.state_decay)


@claim("lemmaB3.radius")
def radius_is_bounded(point: Point, bounds: Constants) -> list[Inequality]:
    """√γρ ≤ √(1 − ℓ₀/J), and ‖Mᵗ‖ ≤ √(J/ℓ₀)(1 − ℓ₀/J)^(t/2)."""
    return [
        Inequality(sqrt(point.gamma) * point.rho, bounds.radius_bound),
        Inequality(norm(power(point.M, point.t)), bounds.power_bound),
    ]


@run_claim("lemmaD1.concentration")
def martingale_concentrates(survey: Survey, form: str) -> Trials:
    """A sum of N martingale differences of norm at most 1 is at most √(2N log(15/δ)), with probability 1 − δ.

    The martingale spreads as fast as one can: each step is a fair coin toss along the sum so far.
    """
    rng, delta = survey.rng("martingale"), survey.calibration.settings.delta0
    trials, size = trials_for(delta), min(survey.run.gain.size, 100)
    sums = np.zeros((trials, size))
    for _ in range(_STEPS):
        steps = sums + 1e-3 * unit_directions(rng, trials, (size,))
        sums += rng.choice([-1, 1], (trials, 1)) * steps / np.linalg.norm(steps, axis=1, keepdims=True)
    bound = float(Constants(form, {"N": _STEPS, "delta0": delta}).concentration)
    return Trials(list(np.linalg.norm(sums, axis=1) / bound), delta, f"at N = {_STEPS}")
