"""Forward differences of every stage cost, with a step for each entry of the gain found on the way."""

import numpy as np

from sofverify.arrays import Array
from sofverify.learn.meter import Meter
from sofverify.learn.rollout import Rollout, roll

_SMALLEST_NUDGE = 1e-6
_LARGEST_SCALE = 1e12
_RETRIES = 5


class Differences:
    """``scales`` holds, for each entry, about the change that alters the stage costs by a factor e."""

    def __init__(self, meter: Meter, repeats: bool) -> None:
        self._meter, self._repeats = meter, repeats
        self.scales = np.ones(np.prod(meter.shape))
        self._log_sum, self._count = np.zeros_like(self.scales), 0

    @property
    def usual_scales(self) -> Array:
        """The geometric mean of the scales over the run."""
        return np.exp(self._log_sum / max(self._count, 1)).reshape(self._meter.shape)

    def slopes(self, here: Rollout, starts: Array, level: float, horizon: int) -> Array:
        """∂ log cₜ/∂K, of shape (mp, horizon)."""
        size, t = here.gain.size, np.arange(horizon)
        base = np.log(here.costs[:horizon]) + (here.level - level) * t
        late, early = here.weighted(level, horizon), np.exp(-10 * t / horizon)
        weights = np.nan_to_num(late / late.sum() + early / early.sum()) / 2

        def changes_at(gains: Array) -> tuple[Array, Array]:
            costs = roll(self._meter, gains, starts, level, horizon)
            changes = np.nan_to_num(np.log(costs) - base, nan=0, posinf=1e3, neginf=0)
            return changes, np.sqrt(changes**2 @ weights)

        noise = 1e-12 if self._repeats else max(1e-12, float(changes_at(here.gain)[1][0]))
        nudge = min(max(_SMALLEST_NUDGE, 8 * noise), 1.0)
        slopes, pending = np.zeros((size, horizon)), np.arange(size)
        for _ in range(_RETRIES):
            steps = nudge * self.scales[pending]
            changes, effect = changes_at(here.gain.ravel() + steps[:, None] * np.eye(size)[pending])
            slopes[pending] = changes / steps[:, None]
            felt = effect > 2 * noise
            blind = len(pending) == size and not felt.any()
            wider = np.minimum(self.scales[pending] * (1e3 if blind and self._repeats else 4), _LARGEST_SCALE)
            self.scales[pending] = np.where(felt, steps / effect, wider)
            pending = pending[blind | (effect > max(1e-2, 4 * nudge))]
            if not len(pending):
                break
        # An entry with no first-order effect is not free to be huge: it shares an input and an output.
        logs = np.log(self.scales).reshape(self._meter.shape)
        logs = np.minimum(logs, logs.mean(axis=0) + logs.mean(axis=1)[:, None] - logs.mean()).ravel()
        self.scales, self._log_sum, self._count = np.exp(logs), self._log_sum + logs, self._count + 1
        return slopes
