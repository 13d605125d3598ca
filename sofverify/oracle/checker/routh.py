"""Stability of a polynomial. Coefficients run from the highest power down."""

from collections.abc import Iterator, Sequence
from typing import Any

from flint import arb, ctx, fmpq, fmpq_mat, fmpq_poly


def hurwitz_coefficients(matrix: fmpq_mat, continuous: bool) -> list[fmpq]:
    """A polynomial with positive leading coefficient and roots in Re s < 0 just when ``matrix`` is stable.

    In discrete time it is (1 − s)ⁿχ((1 + s)/(1 − s)), for the characteristic polynomial χ.
    """
    coefficients = matrix.charpoly().coeffs()[::-1]
    if continuous:
        return coefficients
    total, power = fmpq_poly(), fmpq_poly([1])
    for coefficient in coefficients:
        total = total * fmpq_poly([1, 1]) + coefficient * power
        power *= fmpq_poly([1, -1])
    return [total[i] for i in range(len(coefficients))][::-1]


def hurwitz_minors(coefficients: Sequence[Any]) -> Iterator[Any]:
    """The leading coefficient and Δ₁ … Δₙ, by Routh's table without fractions; it stops at a zero."""
    upper, lower = list(coefficients[0::2]), list(coefficients[1::2])
    divisors = [1, 1]
    yield upper[0]
    while lower:
        yield lower[0]
        if lower[0] == 0:
            return
        pairs = zip(upper[1:], [*lower[1:], 0], strict=False)
        upper, lower = lower, [(lower[0] * above - upper[0] * below) / divisors[-2] for above, below in pairs]
        divisors.append(upper[0])


def is_hurwitz(coefficients: Sequence[fmpq]) -> bool:
    """Balls settle nearly every case at once; a root on the axis needs rationals."""
    if not all(coefficient > 0 for coefficient in coefficients):
        return False
    for bits in (256, 4096):
        with ctx.workprec(bits):
            minors = hurwitz_minors([arb(coefficient) for coefficient in coefficients])
            doubtful = next((minor for minor in minors if not minor > 0), None)
            if doubtful is None or doubtful <= 0:
                return doubtful is None
    return all(minor > 0 for minor in hurwitz_minors(coefficients))
