"""Floats as the decimals that they stand for, and rationals as text."""

from decimal import Decimal
from typing import Any

from flint import fmpq, fmpq_mat

from sofverify.arrays import Array

Proof = dict[str, Any]


def exact(matrix: Array) -> fmpq_mat:
    return fmpq_mat(
        *matrix.shape, [fmpq(*Decimal(repr(x)).as_integer_ratio()) for x in matrix.ravel().tolist()]
    )


def as_text(matrix: Array | fmpq_mat) -> list[list[str]]:
    return [[str(entry) for entry in row] for row in matrix.tolist()]


def pivots(matrix: fmpq_mat) -> list[int]:
    """The first columns that span all the columns."""
    reduced, rank = matrix.rref()
    return [next(j for j, entry in enumerate(row) if entry) for row in reduced.tolist()[:rank]]


def null_rows(matrix: fmpq_mat) -> list[list[Any]]:
    """A basis of the x with matrix·x = 0."""
    basis, nullity = matrix.numer_denom()[0].nullspace()
    return basis.transpose().tolist()[:nullity]


def entry_bits(*matrices: fmpq_mat) -> int:
    """The length of the longest entry over a common denominator, which exact work grows with."""
    parts = (matrix.numer_denom() for matrix in matrices)
    return sum(max(entry.bit_length() for entry in [*top.entries(), bottom]) for top, bottom in parts)


def charpoly_seconds(n: int, bits: int) -> float:
    """A generous estimate for one characteristic polynomial, which cannot be interrupted."""
    return 1e-4 + 3e-11 * n**4 * (bits + 30)
