"""The learner's side of a simulator: it counts rollouts, keeps the budget and checks what comes back."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sofverify.arrays import Array, frozen
from sofverify.learn.run import SimulatorError, Stage
from sofverify.progress import Progress, silent
from sofverify.simulate.protocol import Simulator


class BudgetSpent(Exception):
    """The next batch would pass the budget, so it was not run."""


class Meter:
    """One run's simulator, budget, randomness and record."""

    def __init__(
        self, simulator: Simulator, seed: int, max_rollouts: int, max_steps: int, progress: Progress = silent
    ) -> None:
        self.simulator = simulator
        self.shape = (int(simulator.n_inputs), int(simulator.n_outputs))
        self.rng = np.random.default_rng(seed)
        self.max_rollouts, self.max_steps = max_rollouts, max_steps
        self.rollouts = self.steps = 0
        self.stages: list[Stage] = []
        self.visited: list[Array] = []
        self.best_gain = np.zeros(self.shape)
        self._progress = progress
        self._recorded_rollouts = 0
        self._next_label = int(self.rng.integers(2**30))

    def fresh_starts(self, count: int) -> Array:
        """Start labels that this run has never used."""
        self._next_label += count
        return np.arange(self._next_label - count, self._next_label)

    def stage_costs(self, gains: Array, starts: Array, discount: float, horizon: int) -> Array:
        """Stage costs of shape (N, horizon). One gain or one start is used for every row."""
        return self._call(self.simulator.stage_costs, gains, starts, discount, horizon, (horizon,))

    def summed_costs(self, gains: Array, starts: Array, discount: float, horizon: int) -> Array:
        faster = getattr(self.simulator, "summed_costs", None)
        if faster is None:
            return self.stage_costs(gains, starts, discount, horizon).sum(axis=1)
        return self._call(faster, gains, starts, discount, horizon, ())

    def record(self, gamma: float, gain: Array, cost: float, alpha: float, steps: int, after: float) -> None:
        """Close an outer iteration."""
        used, self._recorded_rollouts = self.rollouts - self._recorded_rollouts, self.rollouts
        self.stages.append(Stage(gamma, frozen(gain), cost, alpha, steps, used, after, tuple(self.visited)))
        self.visited = []

    def _call(
        self,
        method: Callable[..., Any],
        gains: Array,
        starts: Array,
        discount: float,
        horizon: int,
        row_shape: tuple[int, ...],
    ) -> Array:
        gains = gains.reshape(-1, *self.shape)
        count = max(len(gains), len(starts))
        if self.rollouts + count > self.max_rollouts:
            raise BudgetSpent(f"{self.max_rollouts:,} rollouts")
        if self.steps + count * horizon > self.max_steps:
            raise BudgetSpent(f"{self.max_steps:,} steps")
        self.rollouts += count
        self.steps += count * horizon
        self._progress("learning", max(self.rollouts / self.max_rollouts, self.steps / self.max_steps))
        batch = gains.repeat(count // len(gains), axis=0), starts.repeat(count // len(starts))
        try:
            costs = np.asarray(method(*batch, discount, horizon), dtype=float)
        except Exception as error:
            raise SimulatorError(f"The simulator raised {type(error).__name__}: {error}") from error
        if costs.shape != (count, *row_shape):
            raise SimulatorError(
                f"The simulator returned shape {costs.shape}; expected {(count, *row_shape)}."
            )
        if not costs.min() >= 0:
            raise SimulatorError(
                "The simulator returned NaN. A rollout that overflows must hold inf from there on."
                if np.isnan(costs).any()
                else "The simulator returned a negative cost. Costs are xᵀQx + uᵀRu; negate a reward."
            )
        return costs
