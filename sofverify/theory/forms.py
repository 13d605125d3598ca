"""The three forms of the theory. Each overrides some formulas of the one before."""

from functools import cache

from sympy import Expr, Max, Min

from sofverify.errors import check_choice
from sofverify.theory.printed import PRINTED
from sofverify.theory.repaired import REPAIRED
from sofverify.theory.sharpened import PATH_TOTAL, SHARPENED
from sofverify.theory.symbols import least, most, s

FORMS = ("printed", "repaired", "sharpened")

LOCAL_NAMES = ("kappa", "varrho", "D", "G", "L", "G0", "eta", "r", "tau_e", "N_e", "tau", "N", "M")
"""The constants of one outer iteration, which depend on ν."""

NAMES = (*LOCAL_NAMES, "nu_bar", "k_prime", "N_total")


@cache
def formulas(form: str) -> dict[str, Expr]:
    check_choice("form", form, FORMS)
    table = dict(PRINTED) if form == "printed" else PRINTED | REPAIRED
    if form == "sharpened":
        table |= SHARPENED
        # Local constants have no bound that is uniform in K, so the total is a sum along the run.
        table["nu_bar"] = most(s.nu0, table["cost_after_update"].subs(s.nu, s.J_bar))
        table["N_total"] = PATH_TOTAL
        for name in ("terms", "success_probability", "delta0_needed", "delta1_needed"):
            del table[name]
        return table
    table["nu_bar"] = most(s.nu0, table["nu_next"].subs(s.J_hat, 3 * s.J_bar / 2))
    for name in ("M", "N_e"):
        table[f"{name}_bar"] = _expand(table[name], table, {s.nu: s.nu_bar})
    return table


def formula(name: str, form: str = "printed") -> Expr:
    """The formula ``name`` in terms of the constants before it.

    Examples
    --------
    >>> formula("D")
    1/(8*kappa**3*phi*psi)
    """
    check_choice("name", name, formulas(form))
    return formulas(form)[name]


def expanded(name: str, form: str = "printed") -> Expr:
    """The formula ``name`` as one expression in the plant's and the user's numbers alone."""
    return _expand(formula(name, form), formulas(form), {})


def _expand(expression: Expr, table: dict[str, Expr], renamed: dict[Expr, Expr]) -> Expr:
    if expression.is_Symbol:
        known = expression.name in table
        return (
            _expand(table[expression.name], table, renamed) if known else renamed.get(expression, expression)
        )
    if not expression.args:
        return expression
    parts = (_expand(part, table, renamed) for part in expression.args)
    return {Min: least, Max: most}.get(expression.func, expression.func)(*parts)
