"""Matrix functions for claims. Each works on floats and on the balls of the exact recheck."""

from typing import Any, Literal

import numpy as np

from sofverify.arrays import Array, spectral_radius
from sofverify.claims import balls


def sqrt(value: Any) -> Any:
    """The square root of a number."""
    return np.sqrt(value)


def log(value: Any) -> Any:
    """The natural logarithm of a number."""
    return np.log(value)


def trace(matrix: Array) -> Any:
    """The sum of the diagonal."""
    return matrix.trace()


def power(matrix: Array, exponent: int) -> Array:
    """The matrix to a whole power."""
    return np.linalg.matrix_power(matrix, exponent)


def radius(matrix: Array) -> Any:
    """The spectral radius."""
    return balls.spectral_radius(matrix) if matrix.dtype == object else np.float64(spectral_radius(matrix))


def norm(matrix: Array, kind: Literal[2, "fro"] = 2) -> Any:
    """The spectral norm, or with ``"fro"`` the Frobenius norm."""
    if kind not in (2, "fro"):
        raise ValueError(f'norm takes 2 or "fro", not {kind!r}')
    if matrix.dtype == object:
        return sqrt(
            (matrix * matrix).sum() if kind == "fro" or 1 in matrix.shape else radius(matrix.T @ matrix)
        )
    largest = np.abs(matrix).max()
    return largest * np.linalg.norm(matrix / largest, kind) if 0 < largest < np.inf else largest


def inverse(matrix: Array) -> Array:
    """The inverse of a square matrix."""
    return balls.solve(matrix, np.eye(len(matrix))) if matrix.dtype == object else np.linalg.inv(matrix)


def smallest_singular_value(matrix: Array) -> Any:
    """σ_min of an invertible matrix: the smallest eigenvalue, if it is positive definite."""
    return 1 / norm(inverse(matrix))
