"""The scalar steps of the paper's proofs, each proved or refuted symbolically."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from sympy import Expr, Poly, Rational, S, Symbol, cancel, exp, log, simplify, together

from sofverify.theory.forms import formula
from sofverify.theory.orders import orders
from sofverify.theory.symbols import s

_GRID = (Rational(1, 100), S.One, S(100))
_x = Symbol("x", positive=True)


@dataclass(frozen=True)
class Step:
    """One step of a proof: ``verdict`` is "proved", "refuted" or "unknown", and ``detail`` says how."""

    id: str
    statement: str
    verdict: str
    detail: str


def decide_inequality(left: Expr, right: Expr, ranges: dict[Symbol, Expr] | None = None) -> tuple[str, str]:
    """Whether left ≤ right. Symbols are positive; ``ranges`` writes some in terms of free positive ones."""
    ranges = ranges or {}
    gap = (right - left).subs(ranges, simultaneous=True)
    gap = gap if gap.has(log) and len(gap.free_symbols) == 1 else simplify(gap)
    if _is_nonnegative(gap):
        return "proved", "the two sides are equal" if gap == 0 else "their difference has only positive terms"
    free = sorted(gap.free_symbols, key=str)
    if len(free) == 1 and gap.subs(free[0], 0) == 0 and _is_nonnegative(cancel(gap.diff(free[0]))):
        return "proved", "their difference starts at 0 and rises"
    for values in product(_GRID, repeat=len(free)):
        point = dict(zip(free, values, strict=True))
        if gap.subs(point).is_negative:
            where = ", ".join(f"{x} = {ranges.get(x, x).subs(point)}" for x in free)
            return "refuted", f"it fails at {where}" if free else f"{left} is above {right}"
    return "unknown", "neither a proof nor a counterexample was found"


def _is_nonnegative(expression: Expr) -> bool:
    if not expression.free_symbols:
        return bool(expression.is_nonnegative)
    if not expression.is_rational_function():
        return False
    top, bottom = together(expression).as_numer_denom()
    return all(term.is_nonnegative for term in Poly(top * bottom, *expression.free_symbols).coeffs())


def proof_steps() -> list[Step]:
    """Check the constants 16, 104 and 81, the descent inequality, the logarithm steps and the orders.

    Returns
    -------
    list of Step
    """
    return [Step(name, statement, *decide_inequality(*sides)) for name, statement, *sides in _statements()]  # type: ignore[arg-type]


def _statements() -> Iterator[tuple[str, str, Expr, Expr, dict[Symbol, Expr]]]:
    kappa, psi, phi, ell1, D = s.kappa, s.psi, s.phi, s.ell1, formula("D")
    large = {kappa: 1 + kappa, psi: 1 + psi, phi: 1 + phi, s.m: S.One, s.p: S.One, s.ell1: s.ell0 + s.ell1}
    V, sigma = formula("value_slope"), formula("sigma_slope")

    yield (
        "lemma3.three",
        "part 2: the operators differ by at most 3κψφ",
        2 * kappa * psi * phi + (psi * phi) ** 2 * D,
        3 * kappa * psi * phi,
        large,
    )
    terms = (
        kappa**2 * ell1 * phi**2 * D + 2 * kappa**3 * ell1 * phi + sigma * ell1 * (1 + (D * phi + kappa) ** 2)
    )
    yield "lemma3.sixteen", "part 3: the three terms sum to at most 16κ⁷ℓ₁ψφ", terms, V, large
    line = (
        kappa**5
        * ell1
        * psi
        * phi
        * (14 * (D * phi) ** 2 + 16 * D * phi * kappa + 6 + 12 * D * phi + 6 * kappa**2)
    )
    yield (
        "lemma3.expansion",
        "part 3: the line before last, with 12Dφ, bounds those terms",
        terms,
        line,
        large,
    )
    yield "lemma3.lipschitz", "part 4: G is κ² times that", V * kappa**2, formula("G"), large
    yield "lemma3.value_nearby", "part 5: ‖P′‖ ≤ 3κ⁴ℓ₁", kappa**2 * s.ell0 + V * D, 3 * kappa**4 * ell1, large
    E_slope = 20 * kappa**8 * ell1 * psi**2 * phi
    yield (
        "lemma3.twenty",
        "part 5: E changes by at most 20κ⁸ℓ₁ψ²φ",
        ell1 * phi + psi * kappa * V + 3 * kappa**4 * ell1 * psi**2 * phi,
        E_slope,
        large,
    )
    slope = 2 * (E_slope * 2 * kappa**2 + 2 * kappa**3 * ell1 * psi * sigma) * phi
    for form in ("printed", "repaired"):
        yield (
            f"lemma3.104.{form}",
            "part 5: the gradient changes by at most L",
            slope,
            formula("L", form),
            large,
        )

    for form in ("printed", "repaired"):
        share = simplify(formula("sampling_error").subs(s.N_e, formula("N_e", form)) / s.epsilon)
        yield (
            f"lemma5.81.{form}",
            "at the prescribed Nᵉ the sampling term is at most ε/9",
            simplify(share**2),
            Rational(1, 81),
            {},
        )
    yield (
        "lemma5.logarithm",
        "log(1 − x) ≤ −x, so the tail falls exponentially",
        log(1 - _x),
        -_x,
        {_x: _x / (1 + _x)},
    )
    tail = formula("truncation_error").subs(s.tau_e, 0) * exp(-s.ell0 / (2 * s.nu) * formula("tau_e"))
    yield "lemma5.horizon", "at the prescribed τᵉ the truncation term is at most ε/9", tail, s.epsilon / 9, {}

    # With estimate size g ≥ 2ε/3, error at most ε/3 and Lη ≤ 1/2, smoothness gives this change in J.
    change = -s.eta * (s.g**2 - s.g * s.epsilon / 3 - s.g**2 / 4)
    yield (
        "theorem1.descent",
        "a step lowers J by at least ηε²/9",
        change,
        -formula("decrease"),
        {s.g: 2 * s.epsilon / 3 + s.g},
    )
    yield (
        "theorem1.count",
        "M such steps would take J from ν to 0",
        s.nu,
        formula("M") * formula("decrease"),
        {},
    )

    series = 2 * s.J_hat / s.ell0 * (1 + 1 / formula("alpha")) / (1 - s.zeta)
    inside = {s.zeta: s.zeta / (1 + s.zeta), s.J_hat: s.ell0 / 2 + s.J_hat}
    yield (
        "lemma9.step_c",
        "step (c): ‖Σ‖ ≤ 4Ĵ²/(ℓ₀(1 − ζ))",
        series,
        4 * s.J_hat**2 / (s.ell0 * (1 - s.zeta)),
        inside,
    )
    yield (
        "lemma9.cost",
        "with ℓ₀² there, the cost is at most νₖ₊₁",
        2 * s.J_hat * series,
        formula("nu_next"),
        inside,
    )

    for form in ("printed", "repaired"):
        rate = {s.alpha_floor: _x / s.zeta}
        exact, simple = (
            log(1 / s.gamma0) / formula(name, form).subs(rate) for name in ("k_prime", "k_prime_simplified")
        )
        yield (
            f"complexity.step_b.{form}",
            "step (b), with x = ζα̲: k′ is at most its simplified form",
            simple,
            exact,
            {},
        )
    for order in orders():
        if order.claimed is not None:
            statement = f"N_total grows with at most power {order.claimed} in {order.variable}"
            yield f"complexity.order[{order.variable}]", statement, order.derived, S(order.claimed), {}
