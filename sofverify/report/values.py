"""The constants of one plant in every form."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from sofverify.claims.calibration import Calibration
from sofverify.claims.registry import Unmet
from sofverify.claims.trace import Trace
from sofverify.plant import Plant
from sofverify.theory import FORMS, NAMES, formula
from sofverify.theory.evaluate import scientific, wide
from sofverify.theory.forms import LOCAL_NAMES
from sofverify.theory.orders import orders
from sofverify.theory.symbols import latex

Entry = dict[str, Any]


def log10(number: Any) -> float | None:
    if not 0 < number < math.inf:
        return None
    fraction, exponent = wide.frexp(number)  # a logarithm at full width is far slower
    return math.log10(fraction) + exponent * math.log10(2)


def as_float(number: Any) -> float | None:
    """None past the range of floats, on either side."""
    value = float(number)
    return value if math.isfinite(value) and (value or not number) else None


def entry_text(entry: Entry) -> str:
    if entry["value"] is not None:
        return f"{entry['value']:.4g}"
    return (
        entry.get("missing", "") if entry["log10"] is None else scientific(wide.mpf(10) ** entry["log10"], 4)
    )


@dataclass(frozen=True, eq=False)
class ConstantValues:
    """Formulas and values. ``values["printed"]["L"]`` and ``values.printed["L"]`` are the same entry.

    Attributes
    ----------
    plant : Plant
    printed, repaired, sharpened : dict
        Each maps a name to ``value`` (None past float range), ``log10``, ``formula``, ``latex`` and
        ``known``, which says whether the value is known before the run.
    inputs : dict
        The numbers that went into the formulas.
    success : dict
        For the printed and repaired forms: δ₀, δ₁ and Theorem 2's probability.
    notes : tuple of str
    """

    plant: Plant
    printed: dict[str, Entry]
    repaired: dict[str, Entry]
    sharpened: dict[str, Entry]
    inputs: dict[str, float]
    success: dict[str, dict[str, Any]]
    notes: tuple[str, ...]

    def __getitem__(self, form: str) -> dict[str, Entry]:
        return {form: getattr(self, form) for form in FORMS}[form]

    @property
    def table(self) -> pd.DataFrame:
        """One row per name and form."""
        columns = ["name", "form", "value", "log10", "known", "formula"]
        return pd.DataFrame(
            [{"name": name, "form": form, **self[form][name]} for name in NAMES for form in FORMS]
        )[columns]

    @property
    def orders(self) -> list[dict[str, Any]]:
        """The powers that N_total grows with, beside the paper's."""
        return [{**vars(order), "derived": float(order.derived)} for order in orders()]

    def to_dict(self) -> dict[str, Any]:
        """The JSON object of ``sofverify constants``."""
        return {**vars(self), "plant": self.plant.to_dict(), "orders": self.orders}

    def to_latex(self) -> str:
        """Every formula with its value, as ``align*`` blocks."""
        blocks = []
        for form in FORMS:
            rows = []
            for name, entry in self[form].items():
                mantissa, _, power = entry_text(entry).partition("e")
                value = mantissa + (rf" \times 10^{{{int(power)}}}" if power else "")
                value = {"inf": r"&= \infty", "unknown": ""}.get(value, rf"&\approx {value}")
                rows.append(f"{latex(name)} &= {entry['latex']} &{value}")
            blocks.append(f"% {form}\n\\begin{{align*}}\n" + " \\\\\n".join(rows) + "\n\\end{align*}\n")
        return "\n".join(blocks)

    def _repr_html_(self) -> str:
        return pd.DataFrame(
            {form: {name: entry_text(self[form][name]) for name in NAMES} for form in FORMS}
        ).to_html()

    def __repr__(self) -> str:
        return (
            f"<ConstantValues of {self.plant.name!r}: "
            f"N_total = {entry_text(self.printed['N_total'])} as printed>"
        )


def constant_values(calibration: Calibration, trace: Trace) -> ConstantValues:
    notes = [f"J̄ = {calibration.j_bar:.6g}, {calibration.j_bar_note}."]
    finite = calibration.j_bar < math.inf
    tables: dict[str, dict[str, Entry]] = {form: {} for form in FORMS}
    for form in FORMS:
        bounds = calibration.overall(form)
        for name in NAMES:
            known, missing = "before the run" + " given J̄" * (name not in LOCAL_NAMES), "inf"
            if (form, name) == ("sharpened", "N_total"):
                known = "after the run"
                try:
                    number = trace.sharpened_total
                except Unmet as unmet:
                    number, missing = math.inf, "unknown"
                    notes.append(f"The sharpened N_total is unknown: {unmet}.")
            else:
                number = getattr(bounds, name) if finite or name in LOCAL_NAMES else math.inf
            expression = formula(name, form)
            entry = {"value": as_float(number), "log10": log10(number), "formula": str(expression)}
            entry |= {"latex": latex(expression), "known": known}
            tables[form][name] = entry if number < math.inf else {**entry, "missing": missing}
    success: dict[str, dict[str, Any]] = {
        form: {
            name: _exactly(getattr(calibration.overall(form), name))
            for name in ("delta0", "delta1", "success_probability")
        }
        for form in FORMS[:2]
        if finite
    }
    for form in success:
        success[form]["latex"] = latex(formula("success_probability", form))
    return ConstantValues(
        calibration.plant, **tables, inputs=calibration.inputs, success=success, notes=tuple(notes)
    )


def _exactly(number: Any) -> Entry:
    return {"value": as_float(number), "text": scientific(number)}
