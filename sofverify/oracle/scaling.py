"""A well-scaled copy of a plant, for every search that runs in floating point."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import matrix_balance

from sofverify.arrays import Array
from sofverify.plant import Plant


@dataclass(frozen=True, eq=False)
class Scaled:
    """Balanced states, and inputs and outputs of unit size. All scales are powers of two.

    In continuous time A is also divided by ``rate``, so that its norm is about 1.
    A gain X of this copy is the gain ``X * gain_scale`` of the plant.
    """

    A: Array
    B: Array
    C: Array
    continuous: bool
    gain_scale: Array
    rate: float

    def excess(self, eigenvalues: Array) -> Array:
        """How far each eigenvalue lies outside the stable region; negative inside it."""
        return eigenvalues.real if self.continuous else np.abs(eigenvalues) - 1

    def loop_excess(self, X: Array) -> float:
        loop = self.A - self.B @ X @ self.C
        return float(self.excess(np.linalg.eigvals(loop)).max()) if np.isfinite(loop).all() else math.inf


def balancing(matrix: Array) -> Array:
    """d such that matrix·d/dᵀ has rows and columns of like size. The diagonal has no say."""
    return matrix_balance(matrix - np.diag(np.diag(matrix)), permute=False, separate=True)[1][0]


def scale_plant(plant: Plant) -> Scaled:
    A, B, C, n = plant.A, plant.B, plant.C, plant.n
    gain_scale, rate = np.ones((plant.m, plant.p)), 1.0
    for last in (False, False, True):
        if plant.continuous:
            size = _power_of_two(np.abs(A).max())
            A, rate = A / size, rate * float(size)
        inputs, outputs = _power_of_two(np.abs(B).max(axis=0)), _power_of_two(np.abs(C).max(axis=1))
        B, C, gain_scale = B / inputs, C / outputs[:, None], gain_scale / inputs[:, None] / outputs
        if not last:
            border = np.block([[A, np.abs(B).max(axis=1)[:, None]], [np.abs(C).max(axis=0), 0.0]])
            d = balancing(border)[:n]
            A, B, C = A * (d / d[:, None]), B / d[:, None], C * d
    return Scaled(A, B, C, plant.continuous, gain_scale * rate, rate)


def _power_of_two(size: Array) -> Array:
    return np.exp2(np.round(np.log2(np.where(size > 0, size, 1.0))).clip(-1000, 1000))
