"""Starts for the gain search, from matching the closed loop's polynomial to any stable one.

Descent on a cost rarely finds the thin stable sets that lie at large gains. Here K = X⁻¹Y is kept as
the matrix [X Y], whose maximal minors are those of K up to one factor, so a search can pass through
infinite gains. The stable polynomial is free too: it is built from its positive Routh parameters.
"""

import numpy as np

from sofverify.arrays import Array
from sofverify.oracle.deadline import Deadline
from sofverify.oracle.proofs.minors import Minors
from sofverify.oracle.scaling import Scaled

LARGEST_PLACEMENT = 16
"""Beyond this many states, polynomial coefficients say too little in floating point."""

_BATCH = 48
_ITERATIONS = 50
_NUDGE = 1e-7


def placed_gains(minors: Minors, plant: Scaled, rng: np.random.Generator, deadline: Deadline) -> list[Array]:
    """Gains of the scaled plant from a batch of Levenberg–Marquardt runs, the most stable first."""
    m, p, n = len(minors.inputs), len(minors.outputs), minors.n
    used = np.ix_(minors.inputs, minors.outputs)
    columns = np.array(
        [[*(i for i in range(m) if i not in rows), *(m + j for j in cols)] for rows, cols in minors.places]
    )
    table = np.array(minors.table.tolist(), dtype=float)
    if plant.continuous:
        table *= (plant.rate ** (np.arange(n + 1.0) - n))[:, None]

    def maximal_minors(frames: Array) -> Array:
        return np.linalg.det(np.moveaxis(frames[..., columns], -3, -2))

    for index, (rows, cols) in enumerate(minors.places):
        unit = np.zeros((m, p))
        unit[rows, cols] = 1
        table[:, index] *= (
            maximal_minors(np.hstack([np.eye(m), unit]))[index] * plant.gain_scale[used][rows, cols].prod()
        )

    def frames(x: Array) -> Array:
        return x[..., n:].reshape(*x.shape[:-1], m, m + p)

    def residual(x: Array) -> Array:
        return maximal_minors(frames(x)) @ table.T / _stable_polynomial(np.exp(x[..., :n])) - 1

    x = rng.standard_normal((_BATCH, n + m * (m + p)))
    x[:, :n] += rng.uniform(-1, 6 if plant.continuous else 1, (_BATCH, 1))
    x[:, n:] /= np.abs(residual(x) + 1).max(axis=1, keepdims=True) ** (1 / m)
    value, damping = residual(x), np.ones(_BATCH)
    for _ in range(_ITERATIONS):
        deadline.need()
        scale = np.where(np.arange(x.shape[1]) < n, 1, np.abs(x[:, n:]).max(axis=1, keepdims=True))
        slopes = (
            residual(x[:, None] + _NUDGE * scale[:, None] * np.eye(x.shape[1])) - value[:, None]
        ) / _NUDGE
        normal = np.nan_to_num(slopes.mT @ slopes) + damping[:, None, None] * np.eye(n + 1)
        trial = x - scale * (slopes @ np.linalg.solve(normal, value[..., None]))[..., 0]
        new = residual(trial)
        better = (new**2).sum(axis=1) < (value**2).sum(axis=1)
        x[better], value[better] = trial[better], new[better]
        damping = np.where(better, damping / 4, damping * 4).clip(1e-9)
    found = frames(x[np.isfinite(x).all(axis=1)])
    gains = np.zeros((len(found), *plant.gain_scale.shape))
    gains[:, used[0], used[1]] = np.linalg.pinv(found[..., :m]) @ found[..., m:]
    return sorted(gains, key=plant.loop_excess)


def _stable_polynomial(routh: Array) -> Array:
    """Coefficients, lowest first, of hₖ₊₁ = cₖs·hₖ + hₖ₋₁ with h₀ = h₋₁ = 1. Every stable one arises so."""
    before = np.zeros((*routh.shape[:-1], routh.shape[-1] + 1))
    before[..., 0] = 1
    current = before.copy()
    for k in range(routh.shape[-1]):
        before[..., 1:] += routh[..., k, None] * current[..., :-1]
        before, current = current, before
    return current
