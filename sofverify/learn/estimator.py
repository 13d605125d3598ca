"""The paper's estimators and its discount update."""

import math

import numpy as np

from sofverify.arrays import Array, unit_directions
from sofverify.learn.meter import Meter

_BATCH = 2**15


def two_point_samples(
    meter: Meter, gain: Array, gamma: float, smoothing: float, starts: Array, horizon: int
) -> tuple[Array, Array]:
    """Algorithm 1 on these starts: the gradient estimate, and the cost differences behind it.

    The prefactor is mp, as in the proofs; the algorithm's box prints mn.
    """
    directions = unit_directions(meter.rng, len(starts), gain.shape)
    pairs = np.stack([gain + smoothing * directions, gain - smoothing * directions], axis=1)
    costs = meter.summed_costs(pairs, starts.repeat(2), gamma, horizon)
    differences = costs[0::2] - costs[1::2]
    weighted = (differences @ directions.reshape(len(starts), -1)).reshape(gain.shape)
    return gain.size / (2 * smoothing * len(starts)) * weighted, differences


def estimate_gradient(
    meter: Meter, gain: Array, gamma: float, smoothing: float, samples: int, horizon: int
) -> Array:
    """Algorithm 1 on fresh starts, in batches so that memory does not grow with ``samples``."""
    total = np.zeros(gain.shape)
    for done in range(0, samples, _BATCH):
        starts = meter.fresh_starts(min(_BATCH, samples - done))
        total += len(starts) / samples * two_point_samples(meter, gain, gamma, smoothing, starts, horizon)[0]
    return total


def estimate_cost(meter: Meter, gain: Array, gamma: float, samples: int, horizon: int) -> float:
    """Ĵ: the mean truncated cost over fresh starts."""
    return float(meter.summed_costs(gain, meter.fresh_starts(samples), gamma, horizon).mean())


def raise_discount(
    meter: Meter, gain: Array, gamma: float, cost: float, steps: int, cost_floor: float, zeta: float
) -> float:
    """Record the iteration and return (1 + ζα)γ, with α = ℓ₀/(2Ĵ − ℓ₀).

    The true cost is at least ℓ₀. Only a bad sample has 2Ĵ ≤ ℓ₀, and then γ stays.
    """
    alpha = cost_floor / (2 * cost - cost_floor) if cost_floor < 2 * cost < math.inf else 0.0
    following = (1 + zeta * alpha) * gamma
    meter.record(gamma, gain, cost, alpha, steps, following)
    meter.best_gain = gain
    return following
