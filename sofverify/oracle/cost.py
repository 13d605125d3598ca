"""The exact discounted cost and its derivatives."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from sofverify.arrays import Array, spectral_radius
from sofverify.errors import check_positive
from sofverify.oracle.lyapunov import Lyapunov
from sofverify.plant import Plant
from sofverify.plant.matrices import gain_matrix

_EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True, eq=False)
class Change:
    """The value at K + Δ minus the value at K; infinite if K + Δ is outside the stable set."""

    cost: float
    P: Array
    Sigma: Array
    gradient: Array


class Evaluation:
    """J, P, Σ and their derivatives at one gain and discount, each computed on first use.

    With M = √γ(A − BKC) and W = Q + CᵀKᵀRKC: P = W + MᵀPM, Σ = I + MΣMᵀ and J = tr P.
    Outside the stable set ``stable`` is false, and J, P and Σ are +∞.
    """

    def __init__(self, plant: Plant, K: Array, gamma: float) -> None:
        self.plant, self.K, self.gamma = plant, K, gamma
        self.A, self.B, self.C, self.Q, self.R = plant.A, plant.B, plant.C, plant.Q, plant.R
        self._root = math.sqrt(gamma)
        with np.errstate(all="ignore"):
            self.F = K @ plant.C
            self.closed_loop = plant.A - plant.B @ self.F
            self.M = self._root * self.closed_loop
            self.W = plant.Q + self.F.T @ plant.R @ self.F
            self._solver = Lyapunov(self.M)
            self.P = self._solver.backward(self.W) if self._solver.stable else np.full_like(self.W, np.inf)
        self.cost = float(np.trace(self.P))
        self.stable = 0 < self.cost < math.inf
        if not self.stable:
            self.cost = math.inf

    @cached_property
    def Sigma(self) -> Array:
        return self._solver.forward(np.eye(len(self.M))) if self.stable else np.full_like(self.W, np.inf)

    @cached_property
    def rho(self) -> float:
        """ρ(A − BKC), with no discount."""
        return spectral_radius(self.closed_loop)

    @cached_property
    def S(self) -> Array:
        """R + γBᵀPB."""
        return self.R + self.gamma * self.B.T @ self.P @ self.B

    @cached_property
    def E(self) -> Array:
        """(R + γBᵀPB)KC − γBᵀPA."""
        return self.R @ self.F - self._root * self.B.T @ self.P @ self.M

    @cached_property
    def gradient(self) -> Array:
        """∇J = 2EΣCᵀ."""
        return 2 * self.E @ self.Sigma @ self.C.T if self.stable else np.full(self.K.shape, np.inf)

    def P_derivative(self, direction: Array) -> Array:
        """The derivative of P along ``direction``, which may be a stack."""
        half = self.E.T @ direction @ self.C
        return self._solver.backward(half + half.mT)

    @cached_property
    def hessian(self) -> Array:
        """∇²J, of shape (mp, mp), for K flattened row by row."""
        count = self.K.size
        if not self.stable:
            return np.full((count, count), np.inf)
        right = self._root * self.M @ self.Sigma @ self.C.T
        units = np.eye(count).reshape(count, *self.K.shape)
        cross = np.array([(self.B.T @ self.P_derivative(unit) @ right).ravel() for unit in units])
        return 2 * np.kron(self.S, self.C @ self.Sigma @ self.C.T) - 2 * (cross + cross.T)

    @cached_property
    def accuracy(self) -> float:
        """An estimate of J's relative error, from both residuals and the rounding in computing them.

        A residual Z in the equation of P changes J by tr(ZΣ), and one in that of Σ by tr(ZP).
        """
        if not self.stable:
            return math.inf
        with np.errstate(all="ignore"):
            size, P, Sigma = np.abs(self.M), np.abs(self.P), np.abs(self.Sigma)
            formed = self._root * (np.abs(self.A) + np.abs(self.B) @ np.abs(self.K) @ np.abs(self.C))
            first = np.abs(self.W + self.M.T @ self.P @ self.M - self.P) + _EPSILON * (size.T @ P @ size + P)
            second = np.abs(np.eye(len(P)) + self.M @ self.Sigma @ self.M.T - self.Sigma)
            third = 2 * _EPSILON * formed * np.abs(self.P @ self.M @ self.Sigma)
            error = float((first * Sigma + second * P + third).sum()) / self.cost
        return error if math.isfinite(error) else math.inf

    def change(self, step: Array) -> Change:
        """What K → K + step does. Differences come from their own Lyapunov equations, so they stay
        accurate for steps far below the rounding of K, where the paper's radii often lie."""
        shift = step @ self.C
        dM = -self._root * self.B @ shift
        moved = Lyapunov(self.M + dM)
        if not moved.stable:
            infinite = np.full_like(self.P, np.inf)
            return Change(math.inf, infinite, infinite, np.full(step.shape, np.inf))
        dP = moved.backward(shift.T @ self.E + self.E.T @ shift + shift.T @ self.S @ shift)
        dSigma = moved.forward(dM @ self.Sigma @ moved.M.T + self.M @ self.Sigma @ dM.T)
        dE = self.S @ shift - self._root * self.B.T @ dP @ moved.M
        gradient = 2 * (dE @ (self.Sigma + dSigma) + self.E @ dSigma) @ self.C.T
        return Change(float(np.trace(dP)), dP, dSigma, gradient)

    def slope(self, direction: Array) -> float:
        """The derivative of J along ``direction`` by a complex step, without the gradient formula."""
        h = 1e-40
        F = (self.K + 1j * h * direction) @ self.C
        solver = Lyapunov(self._root * (self.A - self.B @ F))
        return float(np.trace(solver.backward(self.Q + F.T @ self.R @ F)).imag / h)

    def tail(self, horizon: int) -> Array:
        """(Mᵗ)ᵀPMᵗ at t = horizon: x₀ᵀ·tail·x₀ is the cost that a rollout of this length misses."""
        power = np.linalg.matrix_power(self.M, horizon)
        return power.T @ self.P @ power


def evaluate(plant: Plant, K: ArrayLike, gamma: float = 1.0) -> Evaluation:
    """The exact cost of u = −Ky and everything derived from it.

    Parameters
    ----------
    plant : Plant
    K : array_like of shape (m, p)
    gamma : float
        The discount factor.

    Returns
    -------
    Evaluation
        With ``cost``, ``P``, ``Sigma``, ``gradient``, ``hessian`` and the residual check ``accuracy``.
    """
    plant.require_discrete()
    check_positive("gamma", gamma)
    return Evaluation(plant, gain_matrix(K, plant.m, plant.p), gamma)


def cost(plant: Plant, K: ArrayLike, gamma: float = 1.0) -> float:
    """J = tr P, or +∞ outside the stable set; the arguments are those of `evaluate`."""
    return evaluate(plant, K, gamma).cost
