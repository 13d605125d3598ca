"""Tables as CSV and as LaTeX. Text stays text in both."""

import re
from typing import Any

import pandas as pd

_LATEX = {
    **{letter: "\\" + letter for letter in "&%$#_{}"},
    "\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", "<": "$<$", ">": "$>$",
    "|": "$|$", "J̄": r"$\bar J$", "Ĵ": r"$\hat J$", "γ": r"$\gamma$", "δ": r"$\delta$", "ε": r"$\epsilon$",
    "η": r"$\eta$", "κ": r"$\kappa$", "ν": r"$\nu$", "ρ": r"$\rho$", "τ": r"$\tau$", "φ": r"$\varphi$",
    "α": r"$\alpha$", "ζ": r"$\zeta$", "ℓ": r"$\ell$", "₀": "$_0$", "₁": "$_1$", "ᵉ": "$^e$", "²": "$^2$",
    "′": "$'$", "≤": r"$\le$", "≥": r"$\ge$", "√": r"$\surd$", "−": "$-$", "×": r"$\times$", "·": r"$\cdot$",
}  # fmt: skip
_SPECIAL = re.compile("|".join(map(re.escape, _LATEX)))


def to_csv(table: pd.DataFrame, float_format: str | None = None) -> str:
    """A spreadsheet would run text that starts like a formula, so such text gets a leading apostrophe."""

    def inert(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip()[:1] in tuple("=+-@") else cell

    text = {name: table[name].map(inert) for name in table.select_dtypes(exclude=["number", "bool"])}
    return table.assign(**text).to_csv(index=False, lineterminator="\n", float_format=float_format)


def to_latex(table: pd.DataFrame) -> str:
    """A ``booktabs`` table.

    Parameters
    ----------
    table : DataFrame
        Any table of an audit, a run or a study.

    Returns
    -------
    str
    """

    def cell(value: Any) -> str:
        if isinstance(value, float):
            return f"{value:.4g}"
        return _SPECIAL.sub(lambda found: _LATEX[found[0]], " ".join(str(value).split()))

    styled = table.style.hide(axis="index").format(cell, na_rep="--").format_index(cell, axis="columns")
    return styled.to_latex(hrules=True)
