"""Proofs by exhaustion: stability is constant on each cell of the gain space, and no sample is stable."""

from itertools import combinations, pairwise
from typing import Any

from flint import arb, arb_poly, ctx, fmpq, fmpq_mpoly, fmpq_poly, fmpz_poly

from sofverify.oracle.checker.document import System, damaged, expect, field, rational
from sofverify.oracle.checker.family import hurwitz_family
from sofverify.oracle.checker.routh import hurwitz_minors, is_hurwitz

_GAP = "the samples miss a cell of the gain space"
_STABLE = "one of the sampled gains is stabilizing"


def check_cells(system: System, document: Any) -> str:
    """A cylindrical decomposition into open cells, which is enough because the stable set is open.

    A root can reach the boundary only where the first or last coefficient or Δₙ₋₁ vanishes.
    """
    family = hurwitz_family(system, document["proof"])
    samples = field(document["proof"], "samples", list)
    minors = list(hurwitz_minors(family))
    if 0 in minors:
        return "No gain exists: a Hurwitz determinant, positive for every stable loop, is zero at every gain."
    count = family[0].context().nvars()
    levels = [[family[0], family[-1], minors[-2]]]
    for variable in range(count - 1, 0, -1):
        levels.insert(0, _project(levels[0], variable))

    def visit(point: list[fmpq], branches: Any) -> int:
        if len(point) == count:
            expect(not is_hurwitz([coefficient(*point) for coefficient in family]), _STABLE)
            return 1
        if type(branches) is not list or not all(type(pair) is list and len(pair) == 2 for pair in branches):
            raise damaged("samples is not a tree of [value, branches] pairs")
        values = [rational(value, "samples") for value, _ in branches]
        _check_separation([_restrict(polynomial, point) for polynomial in levels[len(point)]], values)
        return sum(visit([*point, value], pair[1]) for value, pair in zip(values, branches, strict=True))

    return f"No gain exists: none of the {visit([], samples)} cells of the gain space is stable."


def check_crossings(system: System, document: Any) -> str:
    """For one gain entry: a(s) + k·b(s) has a root s = jω only where a/b is real."""
    family = hurwitz_family(system, document["proof"])
    expect(family[0].context().nvars() == 1, "the gain has more than one entry")
    lines = [_restrict(coefficient, []) for coefficient in family][::-1]
    a_even, a_odd, b_even, b_odd = (
        fmpq_poly([line[power] for line in lines[parity::2]]) for power in (0, 1) for parity in (0, 1)
    )
    square = fmpq_poly([0, 1])
    real, size = a_even * b_even - square * a_odd * b_odd, b_even**2 - square * b_odd**2
    imaginary = a_even * b_odd - a_odd * b_even
    expect(imaginary != 0, "the loop's transfer function is real on the whole axis")
    while (shared := imaginary.gcd(size)).degree() > 0:  # where b = 0, the gain has no effect
        imaginary //= shared
    samples = [rational(value, "samples") for value in field(document["proof"], "samples", list)]
    with ctx.workprec(256 + 16 * len(lines)):
        squares = [root.real for root, _ in imaginary.numer().complex_roots() if root.imag == 0]
        critical = [-arb_poly(real)(x) / arb_poly(size)(x) for x in squares if not x >= 0]
        critical += [arb(-line[0] / line[1]) for line in (lines[0], lines[-1]) if line[1] != 0]
        expect(all(k < x or k > x for k in critical for x in samples), _GAP)
        places = sorted(sum(k > x for x in samples) for k in critical)
    expect(places == list(range(1, len(samples))) and samples, _GAP)
    expect(not any(is_hurwitz([line(x) for line in lines[::-1]]) for x in samples), _STABLE)
    return f"No gain exists: none of the {len(samples)} intervals between axis crossings is stable."


def _project(polynomials: list[fmpq_mpoly], variable: int) -> list[fmpq_mpoly]:
    """Where none of the results vanish, the real roots in ``variable`` keep their number and order."""
    factors: list[fmpq_mpoly] = []
    for polynomial in polynomials:
        factors += [factor for factor, _ in polynomial.factor()[1] if factor not in factors]
    moving = [factor for factor in factors if factor.degrees()[variable] > 0]
    return [
        *(factor for factor in factors if factor not in moving),
        # This resultant is the leading coefficient times the discriminant.
        *(factor.resultant(factor.derivative(variable), variable) for factor in moving),
        *(first.resultant(second, variable) for first, second in combinations(moving, 2)),
    ]


def _restrict(polynomial: fmpq_mpoly, point: list[fmpq]) -> fmpq_poly:
    """The polynomial in its next variable, with the earlier ones at ``point``."""
    terms = {powers[len(point)]: value for powers, value in polynomial.subs(dict(enumerate(point))).terms()}
    return fmpq_poly([terms.get(power, 0) for power in range(max(terms, default=0) + 1)])


def _check_separation(polynomials: list[fmpq_poly], samples: list[fmpq]) -> None:
    """One more sample than there are roots, and a root between each two, leaves no interval out."""
    expect(all(polynomial(x) != 0 for polynomial in polynomials for x in samples), _GAP)
    coprime: list[fmpq_poly] = []
    for polynomial in polynomials:
        for factor, _ in polynomial.factor_squarefree()[1]:
            for earlier in coprime:
                factor //= factor.gcd(earlier)
            coprime.append(factor)
    expect(len(samples) == 1 + sum(_count_real_roots(factor.numer()) for factor in coprime), _GAP)
    signs = [[factor(x) > 0 for factor in coprime] for x in samples]
    expect(all(a < b for a, b in pairwise(samples)) and all(a != b for a, b in pairwise(signs)), _GAP)


def _count_real_roots(polynomial: fmpz_poly) -> int:
    """For simple roots, by Descartes' rule of signs on ever smaller pieces of each half line."""
    count = int(polynomial[0] == 0)
    pending = [polynomial, polynomial(fmpz_poly([0, -1]))]
    while pending:
        piece = pending.pop()
        terms = [(power, value) for power, value in enumerate(piece.coeffs()) if value]
        changes = sum((a > 0) != (b > 0) for (_, a), (_, b) in pairwise(terms))
        if changes < 2:
            count += changes
            continue
        # Any positive scale keeps the count. This one puts the roots' geometric mean near the cut at 1.
        (low, first), (high, last) = terms[0], terms[-1]
        shift = round((first.bit_length() - last.bit_length()) / (high - low))
        scaled = [piece[i] << (shift * i - min(0, shift * high)) for i in range(low, high + 1)]
        above, below = (fmpz_poly(side)(fmpz_poly([1, 1])) for side in (scaled, scaled[::-1]))
        count += above[0] == 0
        pending += [above, below]
    return count
