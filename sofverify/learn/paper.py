"""Algorithms 1 and 2 to the letter, failures included."""

import math
from dataclasses import dataclass

import numpy as np

from sofverify.arrays import Array
from sofverify.errors import check_count, check_fraction, check_positive
from sofverify.learn.estimator import estimate_cost, estimate_gradient, raise_discount
from sofverify.learn.evidence import Evidence
from sofverify.learn.growth import log_growth
from sofverify.learn.meter import BudgetSpent, Meter
from sofverify.learn.run import Ending


@dataclass(frozen=True)
class PaperSettings:
    """Every parameter of the two algorithms; the defaults are those of the first example.

    Attributes
    ----------
    gamma0, zeta, epsilon : float
        γ₀, ζ and ε.
    step, smoothing : float
        η and r.
    gradient_samples, gradient_horizon, cost_samples, cost_horizon : int
        Nᵉ, τᵉ, N and τ.
    max_inner_steps : int
        The budget of one inner loop.
    """

    gamma0: float = 0.01
    zeta: float = 0.9
    epsilon: float = 1.0
    step: float = 1e-3
    smoothing: float = 1e-3
    gradient_samples: int = 60
    gradient_horizon: int = 100
    cost_samples: int = 20
    cost_horizon: int = 100
    max_inner_steps: int = 100_000

    def __post_init__(self) -> None:
        for name in ("gamma0", "zeta"):
            check_fraction(name, getattr(self, name))
        for name in ("epsilon", "step", "smoothing"):
            check_positive(name, getattr(self, name))
        for name in (
            "gradient_samples",
            "gradient_horizon",
            "cost_samples",
            "cost_horizon",
            "max_inner_steps",
        ):
            check_count(name, getattr(self, name))


def descend(meter: Meter, gain: Array, gamma: float, settings: PaperSettings) -> tuple[Array, int, float]:
    """The inner loop. Returns the last gain, the steps taken and the last ‖∇̂J‖, which is inf on overflow."""
    steps = 0
    while True:
        gradient = estimate_gradient(
            meter, gain, gamma, settings.smoothing, settings.gradient_samples, settings.gradient_horizon
        )
        size = float(np.linalg.norm(gradient))
        # Past this size K ± rU rounds to K, and the zero difference would pass for convergence.
        if not math.isfinite(size) or np.abs(gain).max() > 1e14 * settings.smoothing:
            return gain, steps, math.inf
        if size <= 2 * settings.epsilon / 3 or steps == settings.max_inner_steps:
            return gain, steps, size
        gain, steps = gain - settings.step * gradient, steps + 1


def run_paper(meter: Meter, evidence: Evidence, cost_floor: float, settings: PaperSettings) -> Ending:
    gamma, gain = settings.gamma0, np.zeros(meter.shape)
    while gamma < 1:
        reached, steps, size = descend(meter, gain, gamma, settings)
        if 2 * settings.epsilon / 3 < size < math.inf:
            return "stalled", (
                f"At γ = {gamma:.4g} the gradient estimate stayed above 2ε/3 for {steps:,} steps. "
                "Raise epsilon or gradient_samples, or change the step."
            )
        cost = estimate_cost(meter, reached, gamma, settings.cost_samples, settings.cost_horizon)
        if not math.isfinite(size + cost):
            return (
                "diverged",
                f"The cost blew up at γ = {gamma:.4g}. {_likely_cause(meter, gain, gamma, settings)}",
            )
        gain = reached
        following = raise_discount(meter, gain, gamma, cost, steps, cost_floor, settings.zeta)
        if following == gamma and cost > cost_floor:
            return "stalled", f"The cost reached {cost:.3g} at γ = {gamma:.4g}, so γ no longer moves."
        gamma = following
    if evidence.passes(gain, 4 * settings.cost_horizon, patience=4):
        return "stabilized", evidence.summary
    return "diverged", (
        "γ reached 1, but fresh rollouts do not decay. The likely cause is a cost_horizon or "
        "cost_samples too small, which underestimates the cost and raises γ too fast."
    )


def _likely_cause(meter: Meter, gain: Array, gamma: float, settings: PaperSettings) -> str:
    """Probe the last good gain for why descent from it failed."""
    starts, horizon, r = meter.fresh_starts(settings.cost_samples), settings.cost_horizon, settings.smoothing
    try:
        if log_growth(meter.stage_costs(gain, starts, gamma, max(horizon, 8)).sum(axis=0)) >= 0:
            if not meter.stages:
                return "The likely cause is gamma0: it must be below 1/ρ(A)²."
            return "The likely cause is an underestimated cost, which raised γ too far: raise cost_horizon."
        curvature = _largest_curvature(meter, gain, gamma, starts, settings)
    except BudgetSpent:
        return f"The likely cause is too large a step ({settings.step:g})."
    if not math.isfinite(curvature):
        return f"The likely cause is the smoothing radius {r:g}, which reaches unstable gains."
    return (
        f"The likely cause is too large a step: {settings.step:g}, against a measured curvature of about "
        f"{curvature:.3g}. Even exact descent needs step < 2/curvature, and a noisy one needs less."
    )


def _largest_curvature(
    meter: Meter, gain: Array, gamma: float, starts: Array, settings: PaperSettings
) -> float:
    """The top eigenvalue of a finite-difference Hessian, in a random subspace of up to six dimensions."""
    basis = np.linalg.qr(meter.rng.standard_normal((gain.size, min(gain.size, 6))))[0].T
    shifts = settings.smoothing / 2 * basis.reshape(-1, *gain.shape)

    def both_sides(shift: Array) -> float:
        pair = np.stack([gain + shift, gain - shift]).repeat(len(starts), axis=0)
        return 2 * float(meter.summed_costs(pair, np.tile(starts, 2), gamma, settings.cost_horizon).mean())

    hessian = np.array([[both_sides(a + b) - both_sides(a - b) for a in shifts] for b in shifts])
    return np.linalg.eigvalsh(hessian)[-1] / settings.smoothing**2 if np.isfinite(hessian).all() else math.inf
