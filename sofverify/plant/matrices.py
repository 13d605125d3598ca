"""From whatever the user passed to a real, finite matrix of the right shape."""

from numbers import Number
from typing import Any

import numpy as np

from sofverify.arrays import Array
from sofverify.errors import InputError
from sofverify.plant.limits import check_shape


def size(matrix: Array) -> str:
    return "×".join(map(str, matrix.shape)) or "1×1"


def real_array(name: str, value: Any) -> Array:
    """``value`` as finite floats with at most two axes."""
    check_shape(name, getattr(value, "shape", ()))
    if hasattr(value, "toarray"):
        value = value.toarray()
    try:
        array = np.asarray(value)
    except (ValueError, TypeError):
        raise InputError(f"{name} has rows of different lengths. Give every row the same length.") from None
    check_shape(name, array.shape)
    numbers = array.dtype.kind in "biufc" or (
        array.dtype.kind == "O" and all(isinstance(entry, Number) for entry in array.flat)
    )
    if not numbers:
        raise InputError(f"{name} holds something other than numbers. Write every entry as a plain number.")
    if array.ndim > 2:
        raise InputError(f"{name} is {size(array)}. It must be one matrix, not a stack of them.")
    if array.size == 0:
        raise InputError(f"{name} is empty. It needs at least one row and one column.")
    try:
        array = array.astype(complex if array.dtype.kind in "cO" else float)
    except OverflowError:
        raise InputError(f"{name} holds a number past 1e308. Rescale the plant.") from None
    if not np.isfinite(array).all():
        row, column = np.argwhere(~np.isfinite(np.atleast_2d(array)))[0] + 1
        raise InputError(
            f"{name} holds NaN or infinity at row {row}, column {column}. Every entry must be finite."
        )
    if np.iscomplexobj(array) and array.imag.any():
        raise InputError(f"{name} has complex entries. Give a real realization of the plant.")
    return array.real + 0.0  # adding zero turns -0.0 into 0.0, so equal plants have equal bytes


def state_matrix(value: Any) -> Array:
    A = np.atleast_2d(real_array("A", value))
    if A.shape[0] != A.shape[1]:
        raise InputError(f"A is {size(A)}. A must be square, with one row and one column per state.")
    return A


def channel_matrix(name: str, value: Any, n: int, state_axis: int) -> Array:
    """B (states along axis 0) or C (along axis 1). A flat vector is read the one way it fits."""
    matrix = real_array(name, value)
    if matrix.ndim < 2 or (1 in matrix.shape and matrix.size == n):
        along_states = np.reshape(matrix, (-1, 1) if state_axis == 0 else (1, -1))
        matrix = along_states.T if n == 1 else along_states
    if matrix.shape[state_axis] != n:
        line = ("row", "column")[state_axis]
        hint = " It may be transposed." if matrix.shape[1 - state_axis] == n else ""
        raise InputError(
            f"{name} has {matrix.shape[state_axis]} {line}s but A is {n}×{n}. "
            f"{name} needs one {line} per state.{hint}"
        )
    return matrix


def weight_matrix(name: str, value: Any, order: int, per: str) -> Array:
    """Q or R. A scalar is a multiple of the identity and a vector is the diagonal."""
    if value is None:
        return np.eye(order)
    weight = real_array(name, value)
    if weight.size == 1:
        weight = weight.item() * np.eye(order)
    elif weight.size == order == max(weight.shape):
        weight = np.diag(weight.ravel())
    if weight.shape != (order, order):
        raise InputError(f"{name} is {size(weight)} but must be {order}×{order}: one row per {per}.")
    if np.abs(weight / 2 - weight.T / 2).max() > 1e-10 * np.abs(weight).max():
        raise InputError(f"{name} is not symmetric. Pass ({name} + {name}ᵀ)/2 if that is what you mean.")
    weight = np.where(weight == weight.T, weight, weight / 2 + weight.T / 2)
    smallest = np.linalg.eigvalsh(weight)[0]
    if smallest <= 0 or _singular_to_rounding(weight):
        raise InputError(
            f"{name} is not positive definite (its smallest eigenvalue is {smallest:.3g}). "
            "Add a small multiple of the identity."
        )
    return weight


def _singular_to_rounding(weight: Array) -> bool:
    scale = np.sqrt(np.abs(np.diag(weight)))
    if not scale.all():
        return True
    return bool(np.linalg.eigvalsh(weight / scale / scale[:, None])[0] < len(weight) * 1e-15)


def gain_matrix(value: Any, m: int, p: int) -> Array:
    K = real_array("The gain", value)
    if 1 in (m, p) and K.size == m * p == max(K.shape, default=1):
        K = K.reshape(m, p)
    if K.shape != (m, p):
        raise InputError(
            f"The gain is {size(K)} but must be {m}×{p}: one row per input and one column per output."
        )
    return K
