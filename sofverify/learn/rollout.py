"""One rollout, kept so that its cost can be read at any discount factor."""

import math
from dataclasses import dataclass

import numpy as np

from sofverify.arrays import Array
from sofverify.learn.growth import log_growth
from sofverify.learn.meter import Meter

_LATENESS = 4
"""Stage t is weighted by (1 + t) to this power. With one start and no weight, descent would hide
that start from the slowest mode instead of moving the mode."""


@dataclass(frozen=True, eq=False)
class Rollout:
    """Stage costs, run at γ = exp(−level). ``growth`` estimates log ρ² of the closed loop."""

    gain: Array
    costs: Array
    level: float
    growth: float

    def weighted(self, level: float, horizon: int) -> Array:
        """The terms of the objective, as they would be at another level."""
        t = np.arange(min(horizon, len(self.costs)), dtype=float)
        return np.exp(np.log(self.costs[:horizon]) + (self.level - level) * t + _LATENESS * np.log1p(t))

    def objective(self, level: float, horizon: int) -> float:
        return math.log(self.weighted(level, horizon).sum() + 1e-300)


def roll(meter: Meter, gains: Array, starts: Array, level: float, horizon: int) -> Array:
    """Stage costs of each gain from the same starts, averaged over the starts."""
    gains = gains.reshape(-1, *meter.shape)
    batch = gains.repeat(len(starts), axis=0), np.tile(starts, len(gains))
    return meter.stage_costs(*batch, math.exp(-level), horizon).reshape(len(gains), -1, horizon).mean(axis=1)


def roll_one(meter: Meter, gain: Array, starts: Array, level: float, horizon: int) -> Rollout:
    costs = roll(meter, gain, starts, level, horizon)[0]
    growth = level + log_growth(costs)
    if costs[-1] == math.inf:  # an episode that ends early has failed, however calm it looked
        growth = max(growth, 1 / (1 + np.isfinite(costs).sum()))
    return Rollout(gain, costs, level, growth)
