"""Discrete Lyapunov equations, by repeated squaring.

X = W + MᵀXM is the series Σ (Mᵀ)ᵗWMᵗ, and the powers M, M², M⁴, … sum 2ᵏ terms in k steps. SciPy's
solver factors M anew for each right-hand side, takes no stacks, and returns a matrix even when M is
unstable. The audit needs many solves with one M, and the powers die out only if M is stable.
"""

import numpy as np

from sofverify.arrays import Array

_MAX_SQUARINGS = 48


class Lyapunov:
    """Solves with one matrix M, or with each of a stack. They mean something only if ``stable``."""

    def __init__(self, M: Array) -> None:
        self.M, self.stable = M, False
        self._powers: list[Array] = []
        with np.errstate(all="ignore"):
            for _ in range(_MAX_SQUARINGS):
                size = np.abs(M).max()
                self.stable = bool(size < 1e-18)
                if self.stable or not size < 1e100:
                    break
                self._powers.append(M)
                M = M @ M

    def backward(self, W: Array) -> Array:
        """X = W + MᵀXM, the equation of P."""
        for power in self._powers:
            W = W + power.mT @ W @ power
        return (W + W.mT) / 2

    def forward(self, W: Array) -> Array:
        """X = W + MXMᵀ, the equation of Σ."""
        for power in self._powers:
            W = W + power @ W @ power.mT
        return (W + W.mT) / 2


def solve_seconds(n: int) -> float:
    """A nominal time for one evaluation at n states. Work is rationed by it, so runs repeat exactly."""
    return 4e-4 + 6e-9 * n**3
