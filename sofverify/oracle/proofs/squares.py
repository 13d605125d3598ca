"""Sum-of-squares certificates: the Farkas argument with products and the Hermite matrix.

A stable loop has positive Hurwitz coefficients hᵢ and a positive definite Hermite matrix, which is
quadratic in them. So has g + g′, for g the even or the odd part of h; without those two, polynomials
with roots mirrored in the axis pass as nearly stable and leave no room.

An SDP looks for positive definite multipliers under which such terms, all of one degree in the minors
of K, sum to zero. Its solution is rounded, and the residual is removed exactly.
"""

import math
from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement
from typing import Any

import clarabel
import numpy as np
from flint import fmpq, fmpq_mat, fmpq_mpoly
from scipy import linalg, sparse

from sofverify.arrays import Array
from sofverify.oracle.deadline import Deadline, OutOfTime
from sofverify.oracle.proofs.exact import Proof, as_text
from sofverify.oracle.proofs.farkas import equilibrate
from sofverify.oracle.proofs.minors import Minors

_MOST_UNKNOWNS = 4000


@dataclass(frozen=True)
class _Term:
    """Π h[factors] · ⟨gram, H ⊗ zzᵀ⟩, where z holds the products of ``degree`` minors."""

    factors: tuple[int, ...]
    hermite: str
    degree: int


def squares_proof(minors: Minors, degree: int, deadline: Deadline) -> Proof | None:
    """A certificate of this degree, 2 or 3, if the SDP finds one with room to spare."""
    n, count = minors.n, len(minors.minors)
    degrees = {"whole": n, "even": n - n % 2, "odd": n - 1 + n % 2}
    sizes = {"none": 1} | {f"{part}{k}": (top + 1 - k) // 2 for part, top in degrees.items() for k in (0, 1)}
    if math.comb(n + 1, degree) > _MOST_UNKNOWNS:
        raise OutOfTime
    terms = [
        _Term(factors, hermite, half)
        for hermite in sizes
        for used in [0 if hermite == "none" else 2]
        for half in range((degree - used) // 2 + 1)
        for factors in combinations(range(n + 1), degree - used - 2 * half)
        if sizes[hermite]
    ]
    unknowns = [math.comb(sizes[t.hermite] * math.comb(count + t.degree - 1, t.degree) + 1, 2) for t in terms]
    equations = math.comb(count + degree - 1, degree)
    if sum(unknowns) > _MOST_UNKNOWNS or equations > 800:
        raise OutOfTime
    reserve = minors.check_seconds + 2e-9 * equations**3
    deadline.need(reserve + 2e-6 * sum(unknowns) * equations + 1e-9 * sum(size**3 for size in unknowns))

    h = minors.coefficients
    _, rows, columns = equilibrate(minors.table)
    z = [minor / scale * columns[0] for minor, scale in zip(minors.minors, columns, strict=True)]
    bases = [_independent_products(z, half) for half in range(degree // 2 + 1)]
    blocks = {"none": [[z[0]]]}
    for part, top in degrees.items():
        stable = [
            h[i] if part == "whole" or (top - i) % 2 == 0 else (i + 1) * h[i + 1] for i in range(top + 1)
        ]
        blocks |= {f"{part}{parity}": _hermite(stable, parity) for parity in (0, 1)}
    weights = [row * columns[0] for row in rows]
    polynomials, scales, orders = [], [], []
    for term in terms:
        deadline.need(reserve)
        H, basis = blocks[term.hermite], bases[term.degree]
        factor = math.prod((h[i] for i in term.factors), start=z[0])
        outer = math.prod((weights[i] for i in term.factors), start=fmpq(1))
        places = [(i, entry) for i in range(len(H)) for entry in basis]
        inner = [_inverse_root(H[i][i]) for i, _ in places]
        for column, (j, right) in enumerate(places):
            for row, (i, left) in enumerate(places[: column + 1]):
                scales.append(outer * inner[row] * inner[column])
                polynomials.append((1 if row == column else 2) * scales[-1] * left * right * factor * H[i][j])
        orders.append(len(places))

    entries = _solve(polynomials, orders, deadline, reserve)
    if entries is None:
        return None
    values = iter(entry * scale for entry, scale in zip(entries, scales, strict=True))
    written = []
    for term, order in zip(terms, orders, strict=True):
        gram = fmpq_mat(order, order)
        for column in range(order):
            for row in range(column + 1):
                gram[row, column] = gram[column, row] = next(values)
        written.append(
            {
                "factors": list(term.factors),
                "hermite": term.hermite,
                "basis": term.degree,
                "gram": as_text(gram),
            }
        )
    return minors.proof(
        "positivity", bases=[[_as_terms(f) for f in basis[1:]] for basis in bases], terms=written
    )


def _hermite(h: list[fmpq_mpoly], parity: int) -> list[list[fmpq_mpoly]]:
    """One of the Hermite matrix's two blocks, from H[i, j] + H[i − 1, j + 1] = hᵢhⱼ₊₁ on even i + j."""
    n = len(h) - 1
    H: dict[tuple[int, int], Any] = {}
    for i in range(n):
        for j in range(i % 2, n, 2):
            H[i, j] = h[i] * h[j + 1] - H.get((i - 1, j + 1), 0)
    return [[H[i, j] for j in range(parity, n, 2)] for i in range(parity, n, 2)]


def _inverse_root(polynomial: fmpq_mpoly) -> fmpq:
    size = max(map(abs, polynomial.coeffs()), default=fmpq(1))
    return fmpq(2) ** ((size.q.bit_length() - size.p.bit_length()) // 2)


def _independent_products(z: list[fmpq_mpoly], degree: int) -> list[fmpq_mpoly]:
    """Products of minors obey the Plücker relations; those with distinct leading monomials span them all."""
    products: dict[Any, fmpq_mpoly] = {}
    for factors in combinations_with_replacement(z, degree):
        product = math.prod(factors, start=z[0])
        products.setdefault(product.monomial(0), product)
    return list(products.values())


def _as_terms(polynomial: fmpq_mpoly) -> list[list[Any]]:
    return [
        [str(value), *(i for i, power in enumerate(powers) for _ in range(power))]
        for powers, value in polynomial.terms()
    ]


def _solve(
    polynomials: list[fmpq_mpoly], orders: list[int], deadline: Deadline, reserve: float
) -> list[fmpq] | None:
    """The upper triangles, by columns, of positive definite matrices that weight the polynomials to zero."""
    monomials: dict[Any, int] = {}
    cells = [
        (monomials.setdefault(powers, len(monomials)), column, float(value))
        for column, polynomial in enumerate(polynomials)
        for powers, value in zip(polynomial.monoms(), polynomial.coeffs(), strict=True)
    ]
    rows, columns, values = zip(*cells, strict=True)
    table = sparse.coo_array((values, (rows, columns)), shape=(len(monomials), len(polynomials))).toarray()
    table /= np.abs(table).max(axis=1, keepdims=True).clip(1e-300)
    if not np.isfinite(table).all():
        return None
    kept = _spanning_columns(table @ table.T, 1e-13)
    # With orthonormal rows, a small residual means a small distance to an exact solution.
    table = linalg.qr(table[kept].T, mode="economic")[0].T
    deadline.need(reserve)
    solution = _widest(table, orders, deadline.remaining - reserve)
    if solution is None:
        return None

    # The exact correction below moves few entries, so it would magnify the solver's own residual.
    solution -= table.T @ (table @ solution)
    entries = [fmpq(round(value * 2**52), 2**52) for value in solution]
    residual: Any = sum(entry * polynomial for entry, polynomial in zip(entries, polynomials, strict=True))
    free = _spanning_columns(table, 0)[: len(kept)]
    names = list(monomials)
    system = fmpq_mat([[polynomials[j][names[i]] for j in free] for i in kept])
    deadline.need(reserve)
    try:
        correction = system.solve(fmpq_mat([[residual[names[i]]] for i in kept]))
    except ZeroDivisionError:
        return None
    for j, change in zip(free, correction.entries(), strict=True):
        entries[j] -= change
    return entries


def _spanning_columns(matrix: Array, tolerance: float) -> list[int]:
    R, order = linalg.qr(matrix, mode="r", pivoting=True)
    return order[: np.count_nonzero(np.abs(R.diagonal()) > tolerance * abs(R[0, 0]))].tolist()


def _widest(table: Array, orders: list[int], seconds: float) -> Array | None:
    """Maximize the smallest eigenvalue under table·x = 0 and a unit total trace.

    Clarabel is called directly: cvxpy takes longer to compile hundreds of small cones than to solve them.
    """
    diagonal = np.array(
        [row == column for k in orders for column in range(k) for row in range(column + 1)], float
    )
    stretch = sparse.diags_array(np.where(diagonal, 1, math.sqrt(2)))
    A = sparse.block_array(
        [[sparse.csr_array(table), None], [diagonal[None], None], [-stretch, diagonal[:, None]]]
    )
    b = np.zeros(A.shape[0])
    b[len(table)] = sum(orders)
    cones = [clarabel.PSDTriangleConeT(k) if k > 1 else clarabel.NonnegativeConeT(1) for k in orders]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_threads = False, 0.8 * seconds, 1
    cost = np.append(np.zeros(len(diagonal)), -1.0)
    flat = sparse.csc_matrix((len(cost), len(cost)))
    solver = clarabel.DefaultSolver(
        flat, cost, sparse.csc_matrix(A), b, [clarabel.ZeroConeT(len(table) + 1), *cones], settings
    )
    x = np.array(solver.solve().x)
    return x[:-1] if np.isfinite(x).all() and x[-1] > 1e-9 else None
