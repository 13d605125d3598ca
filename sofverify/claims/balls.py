"""Real balls that behave like floats in a claim, except that they never guess a comparison."""

import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpq

from sofverify.arrays import Array
from sofverify.theory.evaluate import Arithmetic

PRECISION = 1500


class Undecided(Exception):
    """The balls overlap, or are too wide to go on."""


def _as_arb(value: Any) -> arb:
    if isinstance(value, Ball):
        return value.ball
    if isinstance(value, float):
        return (
            arb(fmpq(*Fraction(repr(float(value))).as_integer_ratio())) if np.isfinite(value) else arb(value)
        )
    return arb(int(value) if isinstance(value, np.integer) else value)


def _arithmetic(operation: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    def forward(self: "Ball", other: Any) -> Any:
        return NotImplemented if isinstance(other, np.ndarray) else Ball(operation(self.ball, _as_arb(other)))

    return forward, lambda self, other: Ball(operation(_as_arb(other), self.ball))


def _comparison(holds: Callable[[Any, Any], bool], fails: Callable[[Any, Any], bool]) -> Any:
    def compare(self: "Ball", other: Any) -> bool:
        if holds(self.ball, _as_arb(other)):
            return True
        if fails(self.ball, _as_arb(other)):
            return False
        raise Undecided("the two sides of a comparison agree to hundreds of digits")

    return compare


def _power(base: arb, exponent: arb) -> arb:
    whole = exponent.unique_fmpz() if exponent.is_exact() else None
    if whole is not None and (whole < 0 or not base.contains(0)):
        return base**whole
    if base.contains(0) and exponent > 0:  # arb gives NaN here, where a root or power is merely small
        return arb(0, (base.abs_upper() ** exponent).abs_upper())
    return base**exponent


class Ball:
    """An enclosure of a real number. It has no ``__float__``, so nothing rounds it by accident."""

    def __init__(self, value: Any) -> None:
        self.ball = _as_arb(value)

    __add__, __radd__ = _arithmetic(operator.add)
    __sub__, __rsub__ = _arithmetic(operator.sub)
    __mul__, __rmul__ = _arithmetic(operator.mul)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv)
    __pow__, __rpow__ = _arithmetic(_power)
    __lt__ = _comparison(operator.lt, operator.ge)
    __le__ = _comparison(operator.le, operator.gt)
    __gt__ = _comparison(operator.gt, operator.le)
    __ge__ = _comparison(operator.ge, operator.lt)
    __eq__ = _comparison(operator.eq, operator.ne)
    __ne__ = _comparison(operator.ne, operator.eq)

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __neg__(self) -> "Ball":
        return Ball(-self.ball)

    def __abs__(self) -> "Ball":
        return Ball(abs(self.ball))

    def sqrt(self) -> "Ball":
        return self**0.5

    def log(self) -> "Ball":
        return Ball(self.ball.log())

    def exp(self) -> "Ball":
        return Ball(self.ball.exp())

    def __repr__(self) -> str:
        return str(self.ball.str(7, radius=False))


BALLS = Arithmetic(
    Ball,
    operator.pow,
    Ball.log,
    lambda a, b: Ball(_as_arb(a).min(_as_arb(b))),
    lambda a, b: Ball(_as_arb(a).max(_as_arb(b))),
)


def ball_array(matrix: Any) -> Array:
    return np.array([[Ball(entry) for entry in row] for row in matrix.tolist()], dtype=object)


def to_arb_mat(matrix: Array) -> arb_mat:
    return arb_mat([[_as_arb(entry) for entry in row] for row in matrix])


def solve(matrix: Array, right: Array) -> Array:
    try:
        return ball_array(to_arb_mat(matrix).solve(to_arb_mat(right)))
    except ZeroDivisionError:
        raise Undecided("a matrix is singular") from None


def spectral_radius(matrix: Array) -> Ball:
    """|tr Mᵏ|/n ≤ ρᵏ ≤ ‖Mᵏ‖ at a huge k. Unlike an eigenvalue solver this needs no gap in the spectrum.

    Wide entries swamp high powers, so the best bounds of several k are kept.
    """
    base = power = to_arb_mat(matrix)
    n, lower, upper = len(matrix), arb(0), arb(np.inf)
    for squarings in range(1, 49):
        power, k = power * power, 2**squarings
        if squarings % 4:
            continue
        upper = min(upper, _power(sum(entry.abs_upper() for entry in power.entries()), 1 / arb(k)).upper())
        later = power
        for extra in range(n):  # of n traces in a row, not all can cancel
            lower = max(lower, _power(later.trace().abs_lower() / n, 1 / arb(k + extra)).lower())
            later = later * base
    return Ball(lower.union(upper))


def is_positive_definite(matrix: Array) -> bool:
    while len(matrix):
        if not matrix[0, 0] > 0:
            return False
        matrix = matrix[1:, 1:] - np.outer(matrix[1:, 0], matrix[0, 1:]) / matrix[0, 0]
    return True
