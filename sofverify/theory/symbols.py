"""The symbols of all formulas, each with its LaTeX. A formula may use the symbol of another."""

from functools import partial
from types import SimpleNamespace

import sympy

_LATEX = {
    # The plant and the user's choices.
    "ell0": r"\ell_0", "ell1": r"\ell_1", "psi": r"\psi", "phi": r"\varphi", "m": "m", "p": "p", "d": "d",
    "epsilon": r"\epsilon", "delta0": r"\delta_0", "delta1": r"\delta_1", "zeta": r"\zeta",
    "gamma0": r"\gamma_0", "confidence": "c",
    # Costs, and free indices.
    "nu": r"\nu", "nu0": r"\nu_0", "J_hat": r"\hat{J}", "J_bar": r"\bar{J}", "t": "t", "k": "k",
    # The paper's constants.
    "kappa": r"\kappa", "varrho": r"\varrho", "D": "D", "G": "G", "L": "L", "G0": "G^0", "eta": r"\eta",
    "r0": "r_0", "r": "r", "tau_e": r"\tau^e", "N_e": "N^e", "tau": r"\tau", "N": "N", "M": "M",
    "nu_next": r"\nu_{k+1}", "nu_bar": r"\bar{\nu}", "M_bar": r"\bar{M}", "N_e_bar": r"\bar{N}^e",
    "alpha_floor": r"\underline{\alpha}", "k_prime": "k'", "terms": "n_k",
    "N_total": r"\mathcal{N}_{\mathrm{total}}", "success_probability": r"p_{\mathrm{success}}",
    # What the sharpened bounds read off the plant at K; oracle/local.py defines them.
    "P_norm": r"\|P\|", "gradient_norm": r"\|\nabla J\|_F", "a": "a", "b": "b", "g": "g", "h": "h", "s": "s",
    "value_slope": "V", "stage_budget": r"\mathcal{N}_k",
}  # fmt: skip

s = SimpleNamespace(**{name: sympy.Symbol(name, positive=True) for name in _LATEX})

# Left to itself, SymPy spends seconds trying to order the arguments.
least, most = (partial(kind, evaluate=False) for kind in (sympy.Min, sympy.Max))

_PRINTED = {getattr(s, name): f"{{{text}}}" for name, text in _LATEX.items()}


def latex(expression: sympy.Expr | str) -> str:
    """An expression, or the symbol of this name."""
    if isinstance(expression, str):
        return _LATEX[expression]
    return str(sympy.latex(expression, symbol_names=_PRINTED))
