"""The search for a stabilizing gain.

The loop is divided by a level above its spectral radius (in continuous time, shifted by one above its
abscissa), which makes it stable. BFGS minimizes log tr P there, and the level follows the loop down.
"""

import math
import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.linalg import lapack, schur

from sofverify.arrays import Array
from sofverify.oracle.deadline import Deadline
from sofverify.oracle.descent import Descent
from sofverify.oracle.lyapunov import Lyapunov
from sofverify.oracle.scaling import Scaled

_AMPLE_MARGIN = 0.5
"""A wider margin than this would only buy a larger gain."""

_GAIN_PENALTY = 1e-9


class GainSearch:
    """Descents on a scaled plant. ``best`` is the best gain so far and ``excess`` its instability."""

    def __init__(self, plant: Scaled, seed: int, deadline: Deadline) -> None:
        self._plant, self._deadline = plant, deadline
        self.rng = np.random.default_rng(seed)
        self._slowest = 3e-9 * len(plant.A) ** 3
        self.best = np.zeros(plant.gain_scale.shape)
        self.excess = plant.loop_excess(self.best)

    @property
    def out_of_time(self) -> bool:
        return self._deadline.remaining <= 2 * self._slowest

    def starts(self) -> Iterator[Array]:
        """Zero, then without end random gains of many sizes and shaken copies of the best one."""
        yield np.zeros(self.best.shape)
        while True:
            noise = self.rng.standard_normal(self.best.shape)
            kind = self.rng.random()
            if kind < 0.2 and self.best.any():
                yield self.best * (1 + noise)
            elif kind < 0.5:  # on a stiff plant, all but tiny gains upset the slow modes
                yield noise * min(1.0, abs(self.excess) + 1e-9) * 10 ** self.rng.uniform(-1, 1.5)
            else:
                yield noise * 10 ** self.rng.uniform(-2.5, 1.5)

    def descend(self, start: Array) -> None:
        """Follow one branch until the level has nearly met the loop."""
        descent = Descent(start.ravel())
        excess = self._note(start)
        gap = max(abs(excess) * 10 ** self.rng.uniform(-1, 0.5), 1e-7)
        for _ in range(80):
            if not -_AMPLE_MARGIN < excess < math.inf:
                break
            level = excess + gap
            descent.minimize(partial(self._log_cost, level), 40, 1e-3)
            excess = self._note(descent.x.reshape(start.shape))
            gap = 0.3 * (level - excess)
            if gap < max(1e-14, 2e-3 * excess, -0.03 * excess):
                break

    def _note(self, X: Array) -> float:
        self._deadline.need(self._slowest)
        excess = self._plant.loop_excess(X)
        if excess < self.excess:
            self.best, self.excess = X, excess
        return excess

    def _log_cost(self, level: float, x: Array) -> tuple[float, Array]:
        self._deadline.need(2 * self._slowest)
        began = time.monotonic()
        plant = self._plant
        loop = plant.A - plant.B @ x.reshape(self.best.shape) @ plant.C
        value, slope = (_shifted if plant.continuous else _divided)(loop, level)
        self._slowest = max(0.9 * self._slowest, time.monotonic() - began)
        if not 0 < value < math.inf:
            return math.inf, x
        penalty = 1 + _GAIN_PENALTY * (x @ x)
        gradient = -(plant.B.T @ slope @ plant.C.T).ravel() / value + 2 * _GAIN_PENALTY * x / penalty
        return math.log(value * penalty), gradient


def _divided(loop: Array, level: float) -> tuple[float, Array]:
    """tr P and its derivative in the loop, in discrete time."""
    solver, identity = Lyapunov(loop / (1 + level)), np.eye(len(loop))
    if not solver.stable:
        return math.inf, loop
    P = solver.backward(identity)
    return float(np.trace(P)), 2 * P @ solver.M @ solver.forward(identity) / (1 + level)


def _shifted(loop: Array, level: float) -> tuple[float, Array]:
    """The same in continuous time. One Schur form gives the stability test and both solves."""
    identity = np.eye(len(loop))
    if not np.abs(loop).max() < 1e100:
        return math.inf, loop
    T, U = schur(loop - level * identity, check_finite=False)
    if T.diagonal().max() >= 0:
        return math.inf, loop
    P, first, _ = lapack.dtrsyl(T, T, -identity, trana="T")
    Sigma, second, _ = lapack.dtrsyl(T, T, -identity, tranb="T")
    return float(np.trace(P)) / first, 2 * U @ (P @ Sigma) @ U.T / (first * second)
