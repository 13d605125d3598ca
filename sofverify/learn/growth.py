"""What one rollout's stage costs say about the closed loop's growth."""

import math

import numpy as np

from sofverify.arrays import Array
from sofverify.learn.meter import Meter

_TINY, _HUGE = 1e-250, 1e250


def log_growth(costs: Array) -> float:
    """The late growth of stage costs per step, in logarithms: an estimate of log(γρ²).

    Sums over windows are compared, so that oscillation averages out. Only the part of the rollout
    before it overflows or dies out is used.
    """
    outside = np.flatnonzero((costs < _TINY) | (costs > _HUGE))
    end = int(outside[0]) if len(outside) else len(costs)
    if end < 2:
        return math.log(_HUGE if costs[min(end, len(costs) - 1)] > _HUGE else _TINY)
    width = max(1, end // 3)
    return (
        math.log(costs[end - width : end].sum()) - math.log(costs[end - 2 * width : end - width].sum())
    ) / width


def first_discount(meter: Meter) -> float:
    """About 1/(2ρ(A)²), and at most 1/2, from open-loop rollouts."""
    costs = meter.stage_costs(np.zeros(meter.shape), meter.fresh_starts(4), 1.0, 128).sum(axis=0)
    return 0.5 * math.exp(-max(0.0, log_growth(costs)))
