"""The array type and the few matrix helpers that every layer needs."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def frozen(values: ArrayLike) -> Array:
    """A float copy that cannot be written to: it is backed by ``bytes``."""
    array = np.asarray(values, dtype=float)
    return np.frombuffer(array.tobytes(), dtype=float).reshape(array.shape)


def spectral_radius(matrix: Array) -> float:
    if not np.isfinite(matrix).all():
        return math.inf
    return float(np.abs(np.linalg.eigvals(matrix)).max())


def unit_directions(rng: np.random.Generator, count: int, shape: tuple[int, ...]) -> Array:
    """``count`` arrays drawn uniformly from the unit sphere of the Frobenius norm."""
    draws = rng.standard_normal((count, math.prod(shape)))
    draws /= np.linalg.norm(draws, axis=1, keepdims=True)
    return draws.reshape(count, *shape)
