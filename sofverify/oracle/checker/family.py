"""The closed loop's polynomial as a function of the gain."""

from itertools import combinations, permutations, product
from typing import Any

from flint import fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx

from sofverify.oracle.checker.document import System, expect, field, indices
from sofverify.oracle.checker.routh import hurwitz_coefficients


def hurwitz_family(system: System, proof: Any) -> list[fmpq_mpoly]:
    """`hurwitz_coefficients` of A − BKC, as polynomials in the entries of K, row by row.

    K connects only the proof's ``inputs`` and ``outputs``, which must span all the others.
    A determinant is affine in each row and each column of K, so every monomial picks entries from
    distinct rows and columns, and its coefficient follows by inclusion and exclusion.
    """
    B = _spanning_rows(system.B.transpose(), proof, "inputs").transpose()
    C = _spanning_rows(system.C, proof, "outputs")
    m, p = B.ncols(), C.nrows()
    terms: dict[tuple[int, ...], list[Any]] = {}
    for size in range(min(m, p) + 1):
        for rows, columns in product(combinations(range(m), size), permutations(range(p), size)):
            entries = set(zip(rows, columns, strict=True))
            powers = tuple(int((i, j) in entries) for i in range(m) for j in range(p))
            value = hurwitz_coefficients(system.A - B * fmpq_mat(m, p, powers) * C, system.continuous)
            for other, part in terms.items():
                if all(a <= b for a, b in zip(other, powers, strict=True)):
                    value = [a - b for a, b in zip(value, part, strict=True)]
            terms[powers] = value
    ring = fmpq_mpoly_ctx.get(("k", m * p))
    return [
        ring.from_dict({powers: value[i] for powers, value in terms.items()})
        for i in range(system.A.nrows() + 1)
    ]


def _spanning_rows(whole: fmpq_mat, proof: Any, name: str) -> fmpq_mat:
    rows = whole.tolist()
    part = [rows[i] for i in indices(field(proof, name, list), name, len(rows))]
    expect(part and fmpq_mat(part).rank() == whole.rank(), f"the proof leaves out some of the {name}")
    return fmpq_mat(part)
