"""Proofs by contradiction: terms that are positive at every stabilizing gain sum to the zero polynomial."""

import math
from typing import Any

from flint import fmpq_mat, fmpq_mpoly, fmpq_poly

from sofverify.oracle.checker.document import System, damaged, expect, field, indices, matrix, rational
from sofverify.oracle.checker.family import hurwitz_family

_BLOCKS = ("whole0", "whole1", "even0", "even1", "odd0", "odd1")


def check_positivity(system: System, document: Any) -> str:
    """Each term is Πhᵢ · ⟨gram, H ⊗ zzᵀ⟩, with a positive definite gram and z₀ = 1.

    The hᵢ are Hurwitz coefficients, z is a vector of polynomials in K, and H is 1 or a block of a
    Hermite matrix. A stable loop has hᵢ > 0 and H ≻ 0. With single hᵢ alone, this is Farkas' lemma.
    """
    proof = document["proof"]
    h = hurwitz_family(system, proof)[::-1]
    ring = h[0].context()
    one = ring.constant(1)
    bases = [
        [one, *(_polynomial(ring, entry) for entry in _listed(basis))]
        for basis in field(proof, "bases", list)
    ]
    blocks = {"none": [[one]], **{name: [] for name in _BLOCKS}}
    terms = field(proof, "terms", list)
    expect(terms, "the proof has no terms")
    total = ring.constant(0)
    for term in terms:
        block = field(term, "hermite", str)
        if block not in blocks:
            raise damaged(f"hermite is not one of {', '.join(blocks)}")
        blocks[block] = blocks[block] or _hermite(_companion(h, block[:-1]), int(block[-1]))
        H, z = blocks[block], bases[indices([field(term, "basis", int)], "basis", len(bases))[0]]
        gram = matrix(term, "gram", len(H) * len(z), len(H) * len(z))
        expect(_positive_definite(gram), "a multiplier is not positive definite")
        inner = sum(
            H[i][j]
            * sum(
                z[a] * sum(gram[i * len(z) + a, j * len(z) + b] * z[b] for b in range(len(z)))
                for a in range(len(z))
            )
            for i in range(len(H))
            for j in range(len(H))
        )
        total += math.prod(h[i] for i in indices(field(term, "factors", list), "factors", len(h))) * inner
    expect(total == 0, "the terms do not sum to zero")
    return f"No gain exists: {len(terms)} terms, each positive for a stable loop, sum to zero at every gain."


def _listed(value: Any) -> list[Any]:
    if type(value) is not list:
        raise damaged("bases is not a list of lists of polynomials")
    return value


def _polynomial(ring: Any, terms: Any) -> fmpq_mpoly:
    """From a list of terms, each a coefficient followed by the indices of its variables."""
    total = ring.constant(0)
    for term in _listed(terms):
        coefficient, *variables = _listed(term) or [None]
        monomial = math.prod(ring.gen(i) for i in indices(variables, "a monomial", ring.nvars()))
        total += rational(coefficient, "bases") * monomial
    return total


def _companion(h: list[fmpq_mpoly], part: str) -> list[fmpq_mpoly]:
    """h, or g + g′ for its even or odd part g. A stable h gives g simple imaginary roots.

    Then g′/g is a reactance function, so g + g′ is stable too.
    """
    if part == "whole":
        return h
    g = [value * int(power % 2 == (part == "odd")) for power, value in enumerate(h)]
    degree = max(range(part == "odd", len(h), 2))
    return [g[i] + (i + 1) * g[i + 1] for i in range(degree)] + [g[degree]]


def _hermite(h: list[fmpq_mpoly], parity: int) -> list[list[Any]]:
    """The rows and columns of one parity in the matrix of (h(x)h(y) − h(−x)h(−y))/(2(x + y))."""
    places = range(parity, len(h) - 1, 2)

    def entry(i: int, j: int) -> Any:
        return sum((-1) ** k * h[i - k] * h[j + 1 + k] for k in range(min(i + 1, len(h) - 1 - j)))

    return [[entry(i, j) for j in places] for i in places]


def _positive_definite(gram: fmpq_mat) -> bool:
    """The eigenvalues are real, so all are positive just when det(sI + gram) has positive terms."""
    polynomial: fmpq_poly = (-gram).charpoly()
    return gram == gram.transpose() and all(coefficient > 0 for coefficient in polynomial.coeffs())
