"""The paper's estimator and discount update, with the step, radius and horizon found from rollouts."""

import math
from dataclasses import dataclass

import numpy as np

from sofverify.arrays import Array
from sofverify.errors import check_fraction
from sofverify.learn.estimator import raise_discount, two_point_samples
from sofverify.learn.evidence import Evidence
from sofverify.learn.growth import first_discount, log_growth
from sofverify.learn.meter import Meter
from sofverify.learn.run import Ending

_COST_SAMPLES = 64
_LONGEST_HORIZON = 2**13
_MAX_INNER_STEPS = 30
_MAX_RETRIES = 40


@dataclass(frozen=True)
class GuardedSettings:
    """γ₀, which is found from rollouts when it is None, and ζ."""

    gamma0: float | None = None
    zeta: float = 0.9

    def __post_init__(self) -> None:
        check_fraction("zeta", self.zeta)
        if self.gamma0 is not None:
            check_fraction("gamma0", self.gamma0)


def run_guarded(meter: Meter, evidence: Evidence, cost_floor: float, settings: GuardedSettings) -> Ending:
    gamma = settings.gamma0 or first_discount(meter)
    descent = _Descent(meter)
    if descent.measure(gamma)[1] >= 0:
        return "diverged", f"The open loop has no finite cost at γ₀ = {gamma:.4g}. Choose gamma0 < 1/ρ(A)²."
    while gamma < 1:
        steps = descent.improve(gamma)
        cost, growth = descent.measure(gamma)
        if growth >= 0:
            return "diverged", f"Rollouts grow at γ = {gamma:.4g}: a low cost estimate raised γ too far."
        following = raise_discount(meter, descent.gain, gamma, cost, steps, cost_floor, settings.zeta)
        if descent.truncated:
            return "stalled", (
                f"The cost climbs to {cost:.3g} near γ = {gamma:.4g} and rollouts barely decay: descent from "
                "K = 0 finds no better gain. That alone is no proof that none exists."
            )
        if following == gamma and cost > cost_floor:
            return "stalled", f"The cost, {cost:.3g}, is too large beside ℓ₀ for γ = {gamma:.4g} to move."
        gamma = following
    if evidence.passes(descent.gain, 4 * descent.horizon, patience=4):
        return "stabilized", evidence.summary
    return "diverged", "γ reached 1, but fresh rollouts do not decay."


class _Descent:
    """The inner loop, which carries its step, smoothing radius and horizon from one γ to the next."""

    def __init__(self, meter: Meter) -> None:
        self.meter = meter
        self.gain = np.zeros(meter.shape)
        self.horizon = 16
        self.truncated = False
        self._smoothing = 1e-3
        self._step: float | None = None

    def measure(self, gamma: float) -> tuple[float, float]:
        """Ĵ from fresh starts, and the log growth. The horizon is fitted so that the tail is negligible."""
        starts = self.meter.fresh_starts(_COST_SAMPLES)
        while True:
            costs = self.meter.stage_costs(self.gain, starts, gamma, self.horizon).mean(axis=0)
            total = float(costs.sum())
            if not math.isfinite(total):
                return total, math.inf
            self.truncated = bool(costs[self.horizon // 2 :].sum() > 1e-2 * total)
            if not self.truncated or self.horizon == _LONGEST_HORIZON:
                break
            self.horizon *= 2
        if costs[self.horizon // 4 :].sum() < 1e-4 * total:
            self.horizon = max(16, self.horizon // 2)
        return total, log_growth(costs) if self.truncated else -math.inf

    def improve(self, gamma: float) -> int:
        """Descend on one set of starts until a step gains less than their noise; return the steps taken."""
        self.meter.visited.append(self.gain)
        starts = self.meter.fresh_starts(max(24, 2 * self.gain.size))
        costs = self.meter.summed_costs(self.gain, starts, gamma, self.horizon)
        for steps in range(_MAX_INNER_STEPS):
            gradient = self._gradient(gamma, starts, float(costs.mean()))
            better = None if gradient is None else self._backtrack(gamma, starts, costs, gradient)
            if better is None:
                return steps
            savings, costs = costs - better, better
            noise = savings.std(ddof=1) / math.sqrt(len(starts))
            if savings.mean() <= max(noise, 1e-3 * costs.mean()):
                return steps + 1
        return _MAX_INNER_STEPS

    def _gradient(self, gamma: float, starts: Array, cost: float) -> Array | None:
        """Algorithm 1, at a radius that changes the cost by well above rounding and well below itself."""
        for _ in range(_MAX_RETRIES):
            gradient, differences = two_point_samples(
                self.meter, self.gain, gamma, self._smoothing, starts, self.horizon
            )
            change = np.abs(differences).mean() / cost
            if not change < 0.02:
                self._smoothing /= 10
            elif change < 1e-7 and self._smoothing < 1e6:
                self._smoothing *= 10
            else:
                return gradient if gradient.any() else None
        return None

    def _backtrack(self, gamma: float, starts: Array, costs: Array, gradient: Array) -> Array | None:
        """Halve the step until the cost falls enough; then move there and return the new costs."""
        slope = float((gradient**2).sum())
        step = min(2 * (self._step or math.inf), costs.mean() / slope)
        for _ in range(_MAX_RETRIES):
            if step * slope < 1e-7 * costs.mean():
                break
            trial = self.gain - step * gradient
            trial_costs = self.meter.summed_costs(trial, starts, gamma, self.horizon)
            if trial_costs.mean() <= costs.mean() - 0.1 * step * slope and self._decays(trial, gamma, starts):
                self.gain, self._step = trial, step
                self.meter.visited.append(trial)
                return trial_costs
            step /= 2
        self._step = None
        return None

    def _decays(self, gain: Array, gamma: float, starts: Array) -> bool:
        """A truncated cost can fall while the true one becomes infinite, so look further ahead."""
        costs = self.meter.stage_costs(gain, starts[:2], gamma, 4 * self.horizon).sum(axis=0)
        return log_growth(costs) < 0
