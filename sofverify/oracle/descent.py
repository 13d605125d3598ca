"""BFGS for a cost that is infinite outside the stable set.

SciPy's line searches interpolate, and give up on an infinite value; this one only bisects.
"""

import math
from collections.abc import Callable

import numpy as np

from sofverify.arrays import Array
from sofverify.bfgs import LARGEST_DENSE, updated_inverse

Objective = Callable[[Array], tuple[float, Array]]
"""A value and its gradient; the gradient is ignored where the value is infinite."""


class Descent:
    """Minimizes a family of nearby objectives, keeping the point and the curvature between them."""

    def __init__(self, start: Array) -> None:
        self.x = start
        self.evaluations = 0
        self._inverse: Array | None = None

    def minimize(self, objective: Objective, steps: int, tolerance: float) -> float:
        """Step until two steps in a row gain less than ``tolerance``; return the value reached."""
        value, gradient = self._call(objective, self.x)
        small = 0
        for _ in range(steps):
            if not math.isfinite(value) or not gradient.any() or small == 2:
                break
            direction = (
                -gradient / (gradient @ gradient)
                if self._inverse is None
                else -np.dot(self._inverse, gradient)
            )
            found = self._line_search(objective, value, gradient @ direction, direction)
            if found is None:
                if self._inverse is None:
                    break
                self._inverse = None
                continue
            x, new_value, new_gradient = found
            self._update(x - self.x, new_gradient - gradient)
            small = small + 1 if value - new_value < tolerance else 0
            self.x, value, gradient = x, new_value, new_gradient
        return value

    def _call(self, objective: Objective, x: Array) -> tuple[float, Array]:
        self.evaluations += 1
        value, gradient = objective(x)
        return (value if np.isfinite(gradient).all() else math.inf), gradient

    def _line_search(
        self, objective: Objective, value: float, slope: float, direction: Array
    ) -> tuple[Array, float, Array] | None:
        """A step that meets the weak Wolfe conditions, or the best that at least descends."""
        low, high, length, best = 0.0, math.inf, 1.0, None
        for _ in range(30):
            if not length * slope < -1e-14:
                break
            x = self.x + length * direction
            trial, gradient = self._call(objective, x)
            if not trial <= value + 1e-4 * length * slope:
                high = length
            else:
                low, best = length, (x, trial, gradient)
                if gradient @ direction >= 0.9 * slope:
                    break
            length = 3 * low if high == math.inf else (low + high) / 2 if low else high / 4
        return best

    def _update(self, step: Array, change: Array) -> None:
        if self._inverse is None:
            if not step @ change > 0:
                return
            unit = np.eye(len(step)) if len(step) <= LARGEST_DENSE else np.asarray(1.0)
            self._inverse = unit * (step @ change) / (change @ change)
        self._inverse = updated_inverse(np.asarray(self._inverse), step, change)
