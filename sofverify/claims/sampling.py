"""Samples of the two estimators, drawn from the exact quadratic forms that their rollouts sum to."""

import math

import numpy as np

from sofverify.arrays import Array, unit_directions
from sofverify.claims.point import Site

TAIL = 0.005
"""Each tail of the interval on a failure rate."""

_MOST_TRIALS = 6000
_BLOCK = 2**20


def trials_for(delta: float) -> int:
    """A few more trials than a flawless record needs to show a failure rate below ``delta``."""
    return math.ceil(min(_MOST_TRIALS, 1.15 * math.log(TAIL) / math.log1p(-max(delta, 1e-300))))


def gradient_errors(site: Site, samples: int, trials: int, rng: np.random.Generator) -> Array:
    """‖∇̂J − ∇J‖_F of Algorithm 1 as r → 0 and τᵉ → ∞, which leaves the sampling error alone.

    The paper's radii are often far below the rounding of K, where rollouts would measure only noise.
    """
    n, size = len(site.A), site.K.size
    slopes = np.array([site.P_derivative(unit) for unit in np.eye(size).reshape(size, *site.K.shape)])
    errors = np.empty(trials)
    for trial in range(trials):
        starts, U = math.sqrt(n) * unit_directions(rng, samples, (n,)), unit_directions(rng, samples, (size,))
        along = (((starts @ slopes) * starts).sum(axis=2).T * U).sum(axis=1)
        errors[trial] = np.linalg.norm(size * along @ U / samples - site.gradient.ravel())
    return errors


def cost_estimates(site: Site, samples: int, horizon: int, trials: int, rng: np.random.Generator) -> Array:
    """Ĵ from ``samples`` starts on the sphere: a truncated rollout costs x₀ᵀ(P − tail)x₀."""
    n = len(site.A)
    weights = n * np.linalg.eigvalsh(site.P - site.tail(horizon))
    totals, rows = np.zeros(trials), max(1, _BLOCK // n)
    for trial in range(trials):
        for done in range(0, samples, rows):
            squares = rng.standard_normal((min(rows, samples - done), n)) ** 2
            totals[trial] += (squares @ weights / (squares @ np.ones(n))).sum()
    return totals / samples
