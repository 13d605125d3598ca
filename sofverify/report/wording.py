"""The sentences that the terminal and the page share."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from sofverify.arrays import Array
from sofverify.plant import Plant

if TYPE_CHECKING:
    from sofverify.learn import Run
    from sofverify.report.record import Audit

ANSWERS = {
    "stabilizable": "Yes: a static output feedback gain stabilizes this plant.",
    "not_stabilizable": "No: no static output feedback gain stabilizes this plant.",
    "unknown": "Unknown: no gain was certified, and none was ruled out.",
}


def plant_summary(plant: Plant) -> str:
    sizes = ((plant.n, "state"), (plant.m, "input"), (plant.p, "output"))
    return ", ".join([*(f"{count} {word}{'s' * (count > 1)}" for count, word in sizes), plant.reading])


def gain_text(gain: Array) -> str:
    """Every digit, since a rounded gain may not be stabilizing. A large gain is left to the files."""
    if gain.size > 24:
        return f"a {gain.shape[0]}×{gain.shape[1]} matrix; --json prints it"
    return str(np.asarray(gain).tolist())


def run_summary(run: "Run") -> str:
    status = run.status.replace("_", " ")
    if run.method == "given":
        return f"Your gain: {run.reason}"
    return (
        f"The {run.method} learner: {status} after {run.rollouts:,} rollouts and {run.steps:,} steps. "
        f"{run.reason}"
    )


def radius_summary(plant: Plant, radius: float) -> str:
    digits = 4 if abs(radius - 1) > 1e-3 else 10
    state = "stable" if radius < 1 else "not stable"
    before = plant.spectral_radius()
    already = ", which is already stable" if before < 1 - 1e-9 else ""
    return f"Spectral radius {radius:.{digits}g} ({state}), against {before:.4g} in open loop{already}."


def claims_summary(audit: "Audit") -> str:
    violations = audit.violations
    if violations.empty:
        return "No claim is violated on this plant."
    new = int((~violations.known_erratum).sum())
    count = f"{len(violations)} claim{'s are' if len(violations) > 1 else ' is'} violated on this plant"
    return f"{count}; " + (f"{new} with no known erratum." if new else "known errata explain that.")


def verdict_cell(row: Any) -> str:
    """A verdict with its looseness: the factor between the two sides in the closest case."""
    ratio = row.worst_ratio
    if row.verdict == "violated":
        if ratio < 1.001:
            return "VIOLATED, barely"
        return "VIOLATED" + (f" ×{ratio:.4g}" if ratio < math.inf else "")
    if row.verdict == "holds" and ratio > 1e-300:
        return (
            "holds, tight"
            if ratio > 0.99
            else f"holds ×{1 / ratio:.2g}".replace("e+0", "e").replace("e+", "e")
        )
    return str(row.verdict).replace("_", " ")


def claims_by_id(audit: "Audit") -> dict[str, dict[str, Any]]:
    """Each claim's rows by form, violations first."""
    rows: dict[str, dict[str, Any]] = {}
    for row in audit.claims.itertuples():
        rows.setdefault(row.id, {})[row.form] = row
    return rows
