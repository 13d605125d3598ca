"""The operators and functions that a script may use. Each checks its result's size before making it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from sofverify.arrays import Array
from sofverify.plant.limits import check_shape


class NotUnderstood(Exception):
    """An expression outside the supported subset, or one that MATLAB would refuse too."""


class System(dict[str, Any]):
    """What ``ss(A, B, C, D, Ts)`` makes."""


def matrix(value: Any) -> Array:
    if not isinstance(value, np.ndarray):
        raise NotUnderstood("a matrix is needed here")
    return value


def whole(value: Any) -> list[int]:
    numbers = matrix(value).ravel()
    if not (np.isfinite(numbers) & (numbers == np.round(numbers))).all():
        raise NotUnderstood("a size or index is not a whole number")
    return [int(number) for number in numbers]


def operate(symbol: str, left: Array, right: Array) -> Array:
    if symbol in ("\\", ".\\") and (symbol == ".\\" or left.size == 1):
        symbol, left, right = "./", right, left
    if symbol == "*" and 1 not in (left.size, right.size):
        return left @ right
    if symbol == "/" and right.size != 1:
        return np.linalg.solve(right.T, left.T).T
    if symbol == "\\":
        return np.linalg.solve(left, right)
    if symbol == "^" and (left.size, right.size) != (1, 1):
        (exponent,) = whole(right)
        if abs(exponent) > 1000:
            raise NotUnderstood("the power of a matrix is above 1000")
        return np.linalg.matrix_power(left, exponent)
    return {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}[symbol[-1]](
        left, right
    )


def joined(parts: list[Array], axis: int) -> Array:
    parts = [part for part in parts if part.size] or [np.zeros((0, 0))]
    if len({part.shape[1 - axis] for part in parts}) > 1:
        raise NotUnderstood("the rows or blocks of a matrix differ in length")
    check_shape("a matrix", (sum(part.shape[axis] for part in parts), parts[0].shape[1 - axis]))
    return np.concatenate(parts, axis)


def spaced(first: float, step: float, last: float) -> Array:
    count = max(0, int(np.floor((last - first) / step + 1e-10)) + 1) if step else 0
    check_shape("a range", (1, count))
    return first + step * np.arange(count)[None]


def _filled(make: Callable[..., Array], *sizes: Any) -> Array:
    shape = [max(0, size) for value in sizes for size in whole(value)] or [1]
    rows, columns = shape * 2 if len(shape) == 1 else shape
    check_shape("a matrix", (rows, columns))
    return make(rows, columns)


def _diag(value: Any, offset: Any = None) -> Array:
    (k,) = [0] if offset is None else whole(offset)
    if 1 not in matrix(value).shape:
        return np.diag(value, k)[:, None]
    check_shape("a matrix", (value.size + abs(k),) * 2)
    return np.diag(value.ravel(), k)


def _blkdiag(*blocks: Any) -> Array:
    from scipy.linalg import block_diag

    check_shape(
        "a matrix", np.sum([matrix(block).shape for block in blocks], axis=0, initial=0).reshape(-1).tolist()
    )
    return np.atleast_2d(block_diag(*blocks))


def _size(value: Any, axis: Any = None) -> Array:
    shape = np.array([matrix(value).shape], dtype=float)
    return shape if axis is None else shape[:, [{1: 0, 2: 1}[k] for k in whole(axis)]]


def _ss(A: Any, B: Any, C: Any, D: Any, Ts: Any = None) -> System:
    return System(
        A=matrix(A), B=matrix(B), C=matrix(C), D=matrix(D), Ts=np.zeros((1, 1)) if Ts is None else matrix(Ts)
    )


def _of_matrix(function: Callable[[Array], Any]) -> Callable[[Any], Array]:
    return lambda value: np.atleast_2d(np.asarray(function(matrix(value)), dtype=float))


def _constant(value: float) -> Callable[[], Array]:
    return lambda: np.array([[value]])


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "eye": partial(_filled, np.eye),
    "zeros": partial(_filled, lambda *shape: np.zeros(shape)),
    "ones": partial(_filled, lambda *shape: np.ones(shape)),
    "diag": _diag,
    "blkdiag": _blkdiag,
    "size": _size,
    "ss": _ss,
    "inv": _of_matrix(np.linalg.inv),
    "length": _of_matrix(lambda value: max(value.shape) if value.size else 0),
    "numel": _of_matrix(np.size),
    **{
        name: _of_matrix(getattr(np, name))
        for name in ("sqrt", "exp", "log", "sin", "cos", "tan", "abs", "transpose")
    },
    **dict.fromkeys(("double", "full", "sparse"), _of_matrix(np.asarray)),
    **{name: _constant(value) for name, value in {"pi": np.pi, "true": 1.0, "false": 0.0}.items()},
    **{name: _constant(float(name)) for name in ("Inf", "inf", "NaN", "nan")},
}
