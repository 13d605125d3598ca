"""The test behind ``stabilized``; docs/learners.md has the argument in full.

If a linear loop has a mode with |λ| ≥ 1 and unit left eigenvector v, then ‖xₜ‖ ≥ |v*x₀| at every t,
and P(|v*x₀| ≤ s) ≤ √2·s. A fresh rollout's stage cost therefore ever falls to ℓ₀δ²/2 with
probability at most δ. Attempt j spends δ = risk/(j(j + 1)), and these sum to at most ``risk``.
"""

import math

import numpy as np

from sofverify.arrays import Array
from sofverify.learn.growth import log_growth
from sofverify.learn.meter import Meter

LONGEST_HORIZON = 2**22
_EMPIRICAL_STARTS = 8
_EMPIRICAL_DECAY = 1e-6


class Evidence:
    """Tests gains on fresh rollouts, within one risk for the whole run."""

    def __init__(self, meter: Meter, cost_floor: float, risk: float) -> None:
        self._meter, self._cost_floor, self._risk = meter, cost_floor, risk
        self._attempts = 0
        self._repeats: bool | None = None
        self._flaw: str | None = None
        self.log_growth = math.inf
        """The growth that the latest test saw."""

    @property
    def risk(self) -> float | None:
        return None if self._flaw else self._risk

    @property
    def summary(self) -> str:
        """What a passed test means."""
        if self._flaw:
            return (
                f"{_EMPIRICAL_STARTS} fresh rollouts settle. The simulator is {self._flaw}, "
                "so the guarantee does not apply: this is evidence, not proof."
            )
        return (
            "A fresh rollout decays. For a linear, noise-free plant the chance "
            f"that a run says so of an unstable loop is at most {self._risk:g}."
        )

    def repeats(self) -> bool:
        """Whether equal starts give equal costs."""
        if self._repeats is None:
            self._repeats = getattr(self._meter.simulator, "noisy", None) is False or self._same_twice()
        return self._repeats

    def is_noisy(self) -> bool:
        return not self.repeats() or bool(getattr(self._meter.simulator, "noisy", False))

    def passes(self, gain: Array, horizon: int, patience: int = 0) -> bool:
        """Whether ``gain`` may be called stabilizing.

        The horizon grows while the costs fall, and ``patience`` times more while they do not.
        """
        if self.is_noisy():
            self._flaw = "noisy"
            return self._settles(gain, horizon)
        declared = getattr(self._meter.simulator, "linear", None)
        if declared is not False and not self._flaw:
            self._attempts += 1
            share = (self._risk / (self._attempts * (self._attempts + 1))) ** 2 / 2
            if not self._decays(gain, 1, share, horizon, patience):
                return False
            if declared or self._looks_linear(gain):
                return True
        self._flaw = "nonlinear"
        return self._decays(gain, _EMPIRICAL_STARTS, _EMPIRICAL_DECAY, horizon, patience)

    def _decays(self, gain: Array, count: int, share: float, horizon: int, patience: int) -> bool:
        starts = self._meter.fresh_starts(count)
        longest = LONGEST_HORIZON // count
        while True:
            horizon = min(horizon, longest)
            costs = self._meter.stage_costs(gain, starts, 1.0, horizon)
            # The first cost is a second yardstick, in case cost_floor overstates the simulator's scale.
            targets = share * np.minimum(self._cost_floor, costs[:, 0])
            excess = costs[:, -1] / targets
            self.log_growth = log_growth(costs.sum(axis=0))
            if (excess <= 1).all():
                return True
            if horizon == longest or not np.isfinite(excess).all():
                return False
            needed = math.log(excess.max()) / -self.log_growth if self.log_growth < 0 else math.inf
            if needed < longest:
                horizon = min(max(2 * horizon, int(1.3 * (horizon + needed))), 64 * horizon)
            elif patience:
                horizon, patience = 4 * horizon, patience - 1
            else:
                return False

    def _settles(self, gain: Array, horizon: int) -> bool:
        """Under noise: the cost level stops growing, and is the same from every start."""
        horizon = min(max(horizon, 2048), 2**15)
        starts = self._meter.fresh_starts(_EMPIRICAL_STARTS)
        costs = self._meter.stage_costs(gain, starts, 1.0, horizon)
        self.log_growth = log_growth(costs.sum(axis=0))
        if not np.isfinite(costs.sum()):
            return False
        early, late = costs[:, horizon // 8 : horizon // 4].mean(), costs[:, horizon // 2 :].mean(axis=1)
        if late.max() <= _EMPIRICAL_DECAY * costs[:, 0].min():
            return True
        if late.mean() > 1.3 * early or late.max() > 2 * late.min():
            return False
        # Noise makes costs fluctuate. A steady cost above that of the starts is a limit cycle.
        steady = costs[:, horizon // 2 :].std() < 0.1 * late.mean()
        return not steady or late.mean() < self._meter.stage_costs(0 * gain, starts, 1.0, 1).mean()

    def _same_twice(self) -> bool:
        probe = np.zeros(self._meter.shape), self._meter.fresh_starts(1), 1.0, 4
        return np.allclose(
            self._meter.stage_costs(*probe), self._meter.stage_costs(*probe), rtol=1e-9, atol=0
        )

    def _looks_linear(self, gain: Array) -> bool:
        """On a linear plant the first three stage costs are polynomials of degree ≤ 6 in s along sK,
        so their seventh differences vanish. This can expose a nonlinearity, never rule one out."""
        scales = np.linspace(-1, 1, 8)[:, None, None]
        costs = self._meter.stage_costs(scales * gain, self._meter.fresh_starts(1), 1.0, 3)
        return bool((np.abs(np.diff(costs, 7, axis=0)) <= 1e-9 * costs.max(axis=0)).all())
