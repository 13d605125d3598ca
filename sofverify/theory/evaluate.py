"""Numbers from formulas, in whatever arithmetic the caller needs."""

import functools
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import mpmath
import numpy as np
import sympy

from sofverify.theory.forms import formulas

wide = mpmath.MPContext()
"""Floats that cannot overflow, with enough digits to tell 1 − 10⁻³⁰⁸ from 1."""
wide.prec = 1200


def scientific(value: Any, digits: int = 3) -> str:
    """A number of any size, as ``%g`` would print it."""
    value = wide.mpf(value)
    if not wide.isfinite(value) or not value or 1e-300 < abs(value) < 1e300:
        return f"{float(value):.{digits}g}"
    return str(wide.nstr(value, digits))


@dataclass(frozen=True)
class Arithmetic:
    """The operations that formulas need beyond + and ×."""

    number: Callable[[Any], Any]
    power: Callable[[Any, Any], Any]
    log: Callable[[Any], Any]
    minimum: Callable[[Any, Any], Any]
    maximum: Callable[[Any, Any], Any]


def _wide_power(base: Any, exponent: Any) -> Any:
    if exponent < 0 and not base:
        return wide.inf
    if exponent == -1:
        return 1 / base
    if base < 0 and exponent != int(exponent):
        base = wide.zero  # only rounding makes 1 − ℓ₀/ν negative
    return wide.sqrt(base) if exponent == 0.5 else base**exponent


WIDE = Arithmetic(wide.mpf, _wide_power, wide.log, min, max)
ARRAYS = Arithmetic(lambda x: np.asarray(x, dtype=float), np.power, np.log, np.minimum, np.maximum)


class Constants:
    """The formulas of one form at given inputs: ``bounds.G0`` evaluates G⁰ on first use.

    Parameters
    ----------
    form : {"printed", "repaired", "sharpened"}
    inputs : mapping
        Values of symbols, by name. One named like a formula replaces that formula.
    arithmetic : Arithmetic
        By default, mpmath floats that cannot overflow.
    """

    def __init__(self, form: str, inputs: Mapping[str, Any], arithmetic: Arithmetic = WIDE) -> None:
        self.form, self._inputs, self._arithmetic = form, inputs, arithmetic

    def at(self, **inputs: Any) -> "Constants":
        """The same formulas with some inputs or constants replaced, such as ``at(N_e=60)``."""
        return Constants(self.form, {**self._inputs, **inputs}, self._arithmetic)

    def using(self, arithmetic: Arithmetic) -> "Constants":
        """The same formulas and inputs in another arithmetic."""
        return Constants(self.form, self._inputs, arithmetic)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name in self._inputs:
            value = self._arithmetic.number(self._inputs[name])
        elif name in formulas(self.form):
            value = _compile(formulas(self.form)[name], self._arithmetic)(self)
        else:
            raise AttributeError(f"the {self.form} form has no constant {name!r}")
        setattr(self, name, value)
        return value


@functools.cache
def _compile(expression: sympy.Expr, arithmetic: Arithmetic) -> Callable[[Constants], Any]:
    """A closure for ``expression``. `sympy.lambdify` would round 1/3 to a float, and knows no balls."""
    if expression.is_Symbol:
        return operator.attrgetter(expression.name)
    if expression.is_Rational:
        value = arithmetic.number(expression.p) / arithmetic.number(expression.q)
        return lambda constants: value
    parts = [_compile(part, arithmetic) for part in expression.args]
    if expression.func is sympy.log:
        return lambda constants: arithmetic.log(parts[0](constants))
    combine = {
        sympy.Add: operator.add,
        sympy.Mul: operator.mul,
        sympy.Pow: arithmetic.power,
        sympy.Min: arithmetic.minimum,
        sympy.Max: arithmetic.maximum,
    }[expression.func]
    return lambda constants: functools.reduce(combine, [part(constants) for part in parts])
