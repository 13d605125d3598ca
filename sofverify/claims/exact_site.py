"""The cost and its relatives in ball arithmetic, straight from their definitions."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from flint import acb_mat

from sofverify.arrays import Array
from sofverify.claims.algebra import norm, radius, smallest_singular_value, sqrt
from sofverify.claims.balls import BALLS, Ball, Undecided, is_positive_definite, solve, to_arb_mat
from sofverify.oracle.cost import Change
from sofverify.theory import Constants

LARGEST_ORDER = 10
"""A Lyapunov equation is solved here as n² linear equations."""


class ExactSite:
    """The twin of `Site`. ``matrices`` are A, B, C, Q and R as arrays of balls."""

    def __init__(self, matrices: tuple[Array, ...], K: Array, gamma: Ball) -> None:
        self._matrices, self.K, self.gamma = matrices, K, gamma
        self.A, self.B, self.C, self.Q, self.R = matrices
        self.F = K @ self.C
        self.closed_loop = self.A - self.B @ self.F
        self.M = self.closed_loop * sqrt(gamma)
        self.W = self.Q + self.F.T @ self.R @ self.F
        self.P = _series(self.M.T, self.W)
        self.stable = is_positive_definite(self.P)  # as W ≻ 0, this is Lyapunov's theorem
        self.cost = self.P.trace() if self.stable else Ball(math.inf)
        self.S = self.R + self.B.T @ self.P @ self.B * gamma
        self.E = self.S @ self.F - self.B.T @ self.P @ self.A * gamma

    @cached_property
    def Sigma(self) -> Array:
        return _series(self.M, np.eye(len(self.M)))

    @cached_property
    def gradient(self) -> Array:
        return 2 * self.E @ self.Sigma @ self.C.T

    @cached_property
    def rho(self) -> Ball:
        return radius(self.closed_loop)

    def slope(self, direction: Array) -> Ball:
        """The product rule on the equation of P."""
        dF = direction @ self.C
        half = dF.T @ self.R @ self.F - (self.B @ dF).T @ self.P @ self.closed_loop * self.gamma
        return _series(self.M.T, half + half.T).trace()

    def change(self, step: Array) -> Change:
        moved = self.elsewhere(self.K + step, self.gamma)
        if not moved.stable:
            infinite = np.full(self.P.shape, math.inf)
            return Change(math.inf, infinite, infinite, np.full(step.shape, math.inf))
        return Change(
            moved.cost - self.cost, moved.P - self.P, moved.Sigma - self.Sigma, moved.gradient - self.gradient
        )

    def elsewhere(self, K: Array, gamma: Any) -> "ExactSite":
        return ExactSite(self._matrices, K, Ball(gamma))

    def constants(self, form: str, inputs: dict[str, Any]) -> Constants:
        return Constants(form, inputs, BALLS)

    @cached_property
    def inputs(self) -> dict[str, Any]:
        return {
            "ell0": BALLS.minimum(smallest_singular_value(self.Q), smallest_singular_value(self.R)),
            "ell1": BALLS.maximum(norm(self.Q), norm(self.R)),
            "psi": BALLS.maximum(1, norm(self.B)),
            "phi": BALLS.maximum(1, norm(self.C)),
            "m": self.K.shape[0],
            "p": self.K.shape[1],
        }

    @cached_property
    def sizes(self) -> dict[str, Any]:
        reach = _series(self.M, self.B @ self.B.T * self.gamma)
        by_C, by_E = _series(self.M.T, self.C.T @ self.C), _series(self.M.T, self.E.T @ self.E)
        return {
            "P_norm": norm(self.P),
            "gradient_norm": norm(self.gradient, "fro"),
            "s": norm(self.S),
            "a": sqrt(by_C.trace()),
            "b": sqrt(by_E.trace()),
            "g": 2 * _trace_of_root(by_C @ reach),
            "h": 2 * _trace_of_root(by_E @ reach),
        }


def _series(M: Array, W: Array) -> Array:
    """The X with X = W + MXMᵀ."""
    return solve(np.eye(M.size) - np.kron(M, M), W.reshape(-1, 1)).reshape(M.shape)


def _trace_of_root(matrix: Array) -> Any:
    try:
        return sum(sqrt(Ball(value.real)) for value in acb_mat(to_arb_mat(matrix)).eig(multiple=True))
    except ValueError:
        raise Undecided("the Hankel singular values cannot be enclosed") from None
