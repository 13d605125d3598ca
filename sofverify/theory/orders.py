"""The orders of the sample-complexity bound, derived from its expression."""

from dataclasses import dataclass
from functools import cache

from sympy import Add, Expr, Max, Min, Mul, Pow, Rational, S, log

from sofverify.theory.forms import expanded
from sofverify.theory.symbols import s


@dataclass(frozen=True)
class Order:
    """N_total grows as ``variable**derived``, where the paper says ``variable**claimed``."""

    variable: str
    derived: Rational
    claimed: int | None


def exponent(expression: Expr, growth: dict[Expr, Rational]) -> Rational:
    """The power of x that ``expression`` behaves like as x → ∞, when each symbol is x**growth[symbol].

    Logarithmic factors count as power 0. Leading terms of a sum are taken not to cancel.
    """
    if not expression.args:
        return growth.get(expression, S.Zero)
    if expression.func is log:
        small = exponent(expression.args[0] - 1, growth)  # log(1 + y) ~ y
        return min(small, S.Zero)
    parts = [exponent(part, growth) for part in expression.args]
    if expression.func is Pow:
        return parts[0] * expression.exp
    return {Mul: sum, Add: max, Max: max, Min: min}[expression.func](parts)  # type: ignore[operator]


@cache
def orders(form: str = "printed") -> tuple[Order, ...]:
    """The orders in 1/ε, m·p and J̄, beside the paper's O(m²p²/ε⁴)·poly(J̄)."""
    total, half = expanded("N_total", form), Rational(1, 2)
    return (
        Order("1/ε", exponent(total, {s.epsilon: -S.One}), 4),
        Order("m·p, with m = 1", exponent(total, {s.p: S.One}), 2),
        Order("m·p, with m = p", exponent(total, {s.m: half, s.p: half}), 2),
        Order("J̄", exponent(total, {s.J_bar: S.One}), None),
    )
