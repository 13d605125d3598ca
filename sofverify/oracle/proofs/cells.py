"""Small gains: cut the gain space into cells on which stability cannot change, and test one gain in each."""

import math
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Any

from flint import arb, arb_poly, ctx, fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from sofverify.oracle.deadline import Deadline, OutOfTime
from sofverify.oracle.proofs.exact import Proof, entry_bits
from sofverify.oracle.proofs.minors import Minors


@dataclass(frozen=True)
class Interval:
    """An open interval of stabilizing scalar gains. Each end is also given exactly, in words."""

    low: float
    high: float
    low_exact: str
    high_exact: str


@dataclass(frozen=True)
class Cells:
    """The stable samples, and the proof that there are no more cells."""

    stable: list[list[fmpq]]
    proof: Proof
    intervals: tuple[Interval, ...] = ()


_Root = tuple[arb, Any]
"""A critical gain, with its minimal polynomial or a description."""


def decompose(minors: Minors, deadline: Deadline) -> Cells:
    """Raises `OutOfTime` at once where the resultants would be too large."""
    n, bits, count = minors.n, entry_bits(minors.table) + minors.n, minors.entries
    if count == 1 and n > 12:
        try:
            return _by_crossings(minors, deadline, bits)
        except _Tie:
            pass
    if count > 3:
        raise OutOfTime
    deadline.need(minors.check_seconds + (3e-11 * n**4, 2e-12 * n**8, 2e-13 * n**14)[count - 1] * bits**1.3)
    h = minors.coefficients
    walls = [h[0], h[-1], _pair_resultant(h)]
    if 0 in walls:
        return Cells([], minors.proof("cells", samples=[]))
    levels = [_irreducible(walls)]
    for variable in range(count - 1, 0, -1):
        levels.insert(0, _irreducible(_shadows(levels[0], variable, deadline)))
    stable: list[list[fmpq]] = []
    intervals: list[Interval] = []

    def sample(point: list[fmpq]) -> list[Any]:
        deadline.need(minors.check_seconds)
        if len(point) == count:
            if _is_stable([coefficient(*point) for coefficient in h]):
                stable.append(point)
            return []
        roots = _sorted_roots([_along(wall, point) for wall in levels[len(point)]])
        values = _between(roots)
        tree = [[str(value), sample([*point, value])] for value in values]
        if count == 1:
            intervals.extend(_intervals(roots, [[value] in stable for value in values]))
        return tree

    return Cells(stable, minors.proof("cells", samples=sample([])), tuple(intervals))


class _Tie(Exception):
    """Balls cannot tell two critical gains apart."""


def _by_crossings(minors: Minors, deadline: Deadline, bits: int) -> Cells:
    """One entry and many states: find the frequencies at which a + kb can vanish, then the gains."""
    deadline.need(minors.check_seconds + 5e-7 * minors.n**3 + 1e-9 * minors.n**2 * bits)
    a, b = (fmpq_poly(column) for column in minors.table.transpose().tolist())
    cross, size = a * b(fmpq_poly([0, -1])), b * b(fmpq_poly([0, -1]))
    real, imaginary, size = (fmpq_poly(f.coeffs()[i::2]) for f, i in ((cross, 0), (cross, 1), (size, 0)))
    if imaginary == 0:
        raise _Tie
    with ctx.workprec(256 + 16 * minors.n):
        roots = [(arb(-a[i] / b[i]), str(-a[i] / b[i])) for i in (0, minors.n) if b[i] != 0]
        for factor, _ in imaginary.factor_squarefree()[1]:
            for root, _ in (factor // factor.gcd(size)).numer().complex_roots():
                if root.imag == 0 and root.real < 0:
                    k = -arb_poly(real)(root.real) / arb_poly(size)(root.real)
                    roots.append((k, f"the crossing gain in {k.str(30)}"))
        roots.sort(key=lambda root: root[0].mid())
        if not _separated(roots):
            raise _Tie
    values, stable = _between(roots), []
    for value in values:
        deadline.need(minors.check_seconds)
        stable.append(_is_stable([a[i] + value * b[i] for i in range(minors.n + 1)]))
    proof = minors.proof("crossings", samples=[str(value) for value in values])
    return Cells(
        [[k] for k, good in zip(values, stable, strict=True) if good], proof, _intervals(roots, stable)
    )


def _pair_resultant(h: list[fmpq_mpoly]) -> fmpq_mpoly:
    """Zero where h has two roots that sum to zero, as a pair on the axis does."""
    ring = h[0].context()
    wider = fmpq_mpoly_ctx.get((*ring.names(), "x"))
    x = wider.gens()[-1]
    even, odd = (
        sum((c.project_to_context(wider) * x**i for i, c in enumerate(h[parity::2])), 0 * x)
        for parity in (0, 1)
    )
    return even.resultant(odd, "x").project_to_context(ring)


def _irreducible(polynomials: list[fmpq_mpoly]) -> list[fmpq_mpoly]:
    factors = {str(factor): factor for polynomial in polynomials for factor, _ in polynomial.factor()[1]}
    return list(factors.values())


def _shadows(walls: list[fmpq_mpoly], variable: int, deadline: Deadline) -> list[fmpq_mpoly]:
    """Where, seen along ``variable``, a wall runs off to infinity, folds, or meets another."""
    shadows = []
    for wall in walls:
        deadline.need()
        degree, leading = int(wall.degrees()[variable]), wall
        for _ in range(degree):
            leading = leading.derivative(variable)
        shadows += [leading, wall.discriminant(variable)] if degree > 1 else [leading]
    for first, second in combinations([wall for wall in walls if wall.degrees()[variable]], 2):
        deadline.need()
        shadows.append(first.resultant(second, variable))
    return shadows


def _along(wall: fmpq_mpoly, point: list[fmpq]) -> fmpq_poly:
    line = fmpq_poly()
    for powers, value in wall.subs(dict(enumerate(point))).terms():
        line[int(powers[len(point)])] = value
    return line


def _sorted_roots(polynomials: list[fmpq_poly]) -> list[_Root]:
    factors = []
    for polynomial in polynomials:
        factors += [factor for factor, _ in polynomial.numer().factor()[1] if factor not in factors]
    bits = 128
    while True:
        with ctx.workprec(bits):
            roots = [
                (root.real, factor)
                for factor in factors
                for root, _ in factor.complex_roots()
                if root.imag == 0
            ]
            roots.sort(key=lambda root: root[0].mid())
            if _separated(roots):
                return roots
        bits *= 4


def _separated(roots: list[_Root]) -> bool:
    return all(root.is_finite() for root, _ in roots) and all(a[0] < b[0] for a, b in pairwise(roots))


def _between(roots: list[_Root]) -> list[fmpq]:
    """A short rational near the middle of each gap, and one beyond each end."""
    if not roots:
        return [fmpq(0)]
    ends = [ball.mid().fmpq() + side * ball.rad().fmpq() for ball, _ in roots for side in (-1, 1)]
    reach = max(abs(ends[0]), abs(ends[-1])) or fmpq(1)
    ends = [ends[0] - reach, *ends, ends[-1] + reach]
    samples = []
    for low, high in zip(ends[0::2], ends[1::2], strict=True):
        width = high - low
        unit = fmpq(10) ** math.floor((width.p.bit_length() - width.q.bit_length() - 3) * math.log10(2))
        samples.append(((low + high) / 2 / unit).floor() * unit)
    return samples


def _intervals(roots: list[_Root], stable: list[bool]) -> tuple[Interval, ...]:
    def end(index: int) -> tuple[float, str]:
        if not 0 <= index < len(roots):
            return (-math.inf, "-inf") if index < 0 else (math.inf, "inf")
        ball, source = roots[index]
        if isinstance(source, str):
            return float(ball), source
        if source.degree() == 1:
            return float(ball), str(fmpq(-source[0], source[1]))
        return float(ball), f"the root of {source.str(var='k')} in {ball.str(30)}"

    pairs = [(end(i - 1), end(i)) for i, good in enumerate(stable) if good]
    return tuple(Interval(low[0], high[0], low[1], high[1]) for low, high in pairs)


def _is_stable(h: list[fmpq]) -> bool:
    """Euclid's algorithm on the even and odd parts: every quotient must be a positive multiple of s."""
    if min(h) <= 0:
        return False
    with ctx.workprec(128 + 32 * len(h)):
        for row in ([arb(value) for value in h], list(h)):
            while len(row) > 1 and row[-2] > 0:
                ratio = row.pop() / row[-1]
                for i in range(len(row) - 2, 0, -2):
                    row[i] -= ratio * row[i - 1]
            if len(row) == 1 or row[-2] <= 0:
                break
    return len(row) == 1
