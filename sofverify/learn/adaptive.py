"""The adaptive learner: quasi-Newton descent on one rollout's log cost, under a discount that jumps.

The discount is kept as a level, γ = exp(−level), a gap above the loop's measured growth. From a common
start the cost is a smooth function of K, so forward differences give its gradient. Every rollout also
shows its loop's growth, so the first gain that decays, even in a line search, goes to the final test.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from sofverify.arrays import Array
from sofverify.bfgs import LARGEST_DENSE, updated_inverse
from sofverify.learn.differences import Differences
from sofverify.learn.evidence import Evidence
from sofverify.learn.meter import Meter
from sofverify.learn.rollout import Rollout, roll_one
from sofverify.learn.run import Ending

_LONGEST_HORIZON = 2**16
_LARGEST_GROWTH = 100.0
_MOST_DESCENTS = 300
_MOST_STEPS = 300
_STEPS_PER_START = 8
_FIRST_GAP = 0.05
_NARROWEST = 0.05
"""The least gap, as a share of the growth that is still to be removed."""

_PROGRESS, _PATIENCE = 0.1, 4
"""A descent has stalled after so many steps at the least gap without removing this share of the growth."""


@dataclass(frozen=True)
class AdaptiveSettings:
    """There is nothing to tune."""


class _Stabilized(Exception):
    """Leaves the descent from wherever the stabilizing gain turned up."""


def run_adaptive(meter: Meter, evidence: Evidence, cost_floor: float, settings: AdaptiveSettings) -> Ending:
    learner, gain = _Learner(meter, evidence), np.zeros(meter.shape)
    try:
        for descents in range(_MOST_DESCENTS):
            record = learner.least_growth
            learner.descend(gain)
            # A descent that set a clear record deserves a second wind before anything new is tried.
            promising = descents and learner.least_growth < 0.7 * record
            gain = meter.best_gain if promising else learner.restart(descents)
    except _Stabilized:
        return "stabilized", evidence.summary
    radius = math.exp(min(learner.least_growth / 2, 700))
    return (
        "stalled",
        f"{_MOST_DESCENTS} descents all stalled, the best at a spectral radius of about {radius:.4g}.",
    )


def _horizon(gap: float) -> int:
    """Long enough for the objective's terms to rise and die out."""
    return int(np.clip(16 / gap, 24, _LONGEST_HORIZON))


class _Learner:
    def __init__(self, meter: Meter, evidence: Evidence) -> None:
        self.meter, self.evidence = meter, evidence
        self.least_growth = self._open_loop_growth = math.inf
        self._shortest_look = 64
        self._starts = meter.fresh_starts(1)
        self._differences = Differences(meter, evidence.repeats())

    def look(self, gain: Array, level: float, horizon: int) -> Rollout:
        """One rollout, well past ``horizon`` so that a late mode shows. If it decays, the final test."""
        seen = roll_one(
            self.meter, gain, self._starts, level, max(horizon + min(3 * horizon, 8192), self._shortest_look)
        )
        # Under noise a stable loop's costs level off instead of decaying.
        if seen.growth < (1 / len(seen.costs) if self.evidence.is_noisy() else 0):
            needed = -45 / seen.growth if seen.growth < 0 and not self.evidence.is_noisy() else 0
            if self.evidence.passes(gain, int(min(max(len(seen.costs), needed), 16 * _LONGEST_HORIZON))):
                self._record(seen, level, 0.0)
                self.meter.best_gain = gain
                raise _Stabilized
            seen = replace(seen, growth=max(self.evidence.log_growth, 1e-3 / len(seen.costs)))
            self._shortest_look = min(2 * len(seen.costs), _LONGEST_HORIZON)
        if seen.growth < self.least_growth:
            self.least_growth, self.meter.best_gain = seen.growth, gain
        return seen

    def restart(self, descents: int) -> Array:
        """A shaken copy of the best gain, or a random one not much worse than the open loop."""
        rng = self.meter.rng
        noise = rng.standard_normal(self.meter.shape)
        if rng.random() < 0.2 and self.meter.best_gain.any():
            return self.meter.best_gain * (1 + noise * 10 ** rng.uniform(-1, 0))
        gain = noise * self._differences.usual_scales * 10 ** rng.uniform(0.5, 1.5 + min(descents / 10, 1.5))
        limit = max(self._open_loop_growth, 0.01) * (1 + 10 ** rng.uniform(-1, 1))
        for _ in range(12):
            if self.look(gain, 0.0, 64).growth < limit:
                break
            gain = gain / 4
        return gain

    def descend(self, gain: Array) -> None:
        """Follow one branch until it stalls."""
        here = self._from_new_start(gain, 0.0, 512)
        if self._open_loop_growth == math.inf:
            self._open_loop_growth = here.growth
        gap = max(2 * here.growth, _FIRST_GAP)
        inverse: Array | None = None
        previous: tuple[Array, Array, float, int] | None = None
        best, idle = math.inf, 0
        for step in range(1, _MOST_STEPS + 1):
            if here.growth > _LARGEST_GROWTH:
                return
            level, horizon = here.growth + gap, _horizon(gap)
            if len(here.costs) < horizon:
                here = self.look(here.gain, level, horizon)
            horizon = min(horizon, int(0.9 * np.isfinite(here.costs).sum()))
            if horizon < 2:
                return
            slopes = self._differences.slopes(here, self._starts, level, horizon)
            gradient, fresh = _gradient(here, slopes, level, horizon), inverse is None
            if inverse is None:
                inverse = self._first_inverse(here, slopes, gradient, level)
            elif previous:
                # Stage costs can be read at any level, so the secant pair is of one objective.
                moved, old_gradient, old_level, old_horizon = previous
                inverse = updated_inverse(
                    inverse, moved, _gradient(here, slopes, old_level, old_horizon) - old_gradient
                )
            direction = -np.dot(inverse, gradient)
            found, length = self._line_search(here, direction, gradient @ direction, level, horizon)
            settled = here.objective(level, horizon) - found.objective(level, horizon) < 0.05 and (
                length or fresh
            )
            previous = (length * direction, gradient, level, horizon) if length else None
            inverse = inverse * (length if fresh else 1) if length else None
            here = found
            gap = min(level - here.growth, max(2 * here.growth, min(gap, _FIRST_GAP))) * (
                0.3 if settled else 1
            )
            narrowest = max(_NARROWEST * here.growth, 1 / _LONGEST_HORIZON)
            gap = max(gap, narrowest)
            self._record(here, level, here.growth + gap)
            if here.growth < (1 - _PROGRESS) * best:
                best, idle = here.growth, 0
            idle += gap == narrowest
            if idle > min(_PATIENCE, gain.size):
                return
            if step % _STEPS_PER_START == 0:
                here, previous = self._from_new_start(here.gain, here.growth + gap, _horizon(gap)), None

    def _from_new_start(self, gain: Array, level: float, horizon: int) -> Rollout:
        self._starts = self.meter.fresh_starts(1 if self.evidence.repeats() else 6)
        return self.look(gain, level, horizon)

    def _first_inverse(self, here: Rollout, slopes: Array, gradient: Array, level: float) -> Array:
        """Gauss–Newton curvature, as the cost is a sum of squares. It makes the step free of units."""
        scales = self._differences.scales
        if len(scales) > LARGEST_DENSE:
            return np.asarray(2 / max(float(gradient @ gradient), 1e-300))
        terms, scaled = here.weighted(level, slopes.shape[1]), scales[:, None] * slopes
        curvature = np.nan_to_num((scaled * (terms / terms.sum())) @ scaled.T) + np.eye(len(scales))
        inverse = np.linalg.pinv(curvature, hermitian=True) * np.outer(scales, scales)
        return 2 * inverse / max(float(gradient @ inverse @ gradient), 1e-3)

    def _line_search(
        self, here: Rollout, direction: Array, slope: float, level: float, horizon: int
    ) -> tuple[Rollout, float]:
        """The best rollout along ``direction`` and its step length, which is 0 if none is better."""
        first = lowest = here.objective(level, horizon)
        best, length, shortened = (here, 0.0), 1.0, False
        for _ in range(8 if -math.inf < slope < 0 else 0):
            trial = self.look(here.gain + length * direction.reshape(here.gain.shape), level, horizon)
            value = trial.objective(level, horizon) if trial.growth < level else math.inf
            if value < lowest:
                best, lowest = (trial, length), value
                if shortened or first - value < -0.6 * length * slope:
                    break
                length *= 3
            elif best[1]:
                break
            else:
                shortened = True
                length *= max(0.15, -slope * length / (2 * (value - first - slope * length)))
        return best

    def _record(self, reached: Rollout, level: float, next_level: float) -> None:
        cost = float(
            np.exp(np.log(reached.costs) + (reached.level - level) * np.arange(len(reached.costs))).sum()
        )
        alpha = math.expm1(level - next_level)
        self.meter.record(
            math.exp(-level), reached.gain, cost, alpha, int(reached.gain.any()), math.exp(-next_level)
        )


def _gradient(here: Rollout, slopes: Array, level: float, horizon: int) -> Array:
    terms = here.weighted(level, min(horizon, slopes.shape[1]))
    return np.nan_to_num(slopes[:, : len(terms)] @ (terms / terms.sum()))
