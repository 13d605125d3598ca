"""falsify() on every deterministic claim in every form: which break, and how tight the others can be."""

import time
from typing import Any

from sofverify import falsify, verify
from sofverify.claims import CLAIMS
from sofverify.report.style import COLOURS, MARKERS, new_figure
from sofverify.study import Study
from sofverify.theory import FORMS


def trial(claim: str, form: str, seed: int, seconds: float) -> dict[str, Any]:
    """Search with one seed after another, until the time is spent or the claim breaks."""
    began, worst, cases, found = time.monotonic(), 0.0, 0, False
    while not found and (left := seconds - (time.monotonic() - began)) > 0:
        result = falsify(claim, form, left, seed)
        found = result.counterexample is not None and verify(result.counterexample).valid
        worst, cases, seed = max(worst, result.worst_ratio or 0), cases + result.cases, seed + 1
    return {"found": found, "worst_ratio": worst, "cases": cases, "seconds_used": time.monotonic() - began}


def main(study: Study) -> None:
    claims = [claim for claim in CLAIMS.values() if claim.at_points]
    limits = study.size({"printed": 15, "repaired": 38, "sharpened": 38}, dict.fromkeys(FORMS, 0.1))
    settings = (
        {"claim": c.id, "form": c.form, "seed": 1000 * study.seed, "seconds": limits[c.form]}
        for c in study.size(claims, claims[:5])
    )
    table = study.run(trial, settings, timed=True)
    summary = table.groupby("form", as_index=False).agg(
        claims=("claim", "size"),
        broken=("found", "sum"),
        cases=("cases", "sum"),
        seconds=("seconds_used", "sum"),
    )
    figure, (axes,) = new_figure(size=(7, 5.5))
    for form, (marker, size) in MARKERS.items():
        part = table[table.form == form]
        axes.semilogx(part.worst_ratio, part.claim, marker, ms=size, color=COLOURS[form], label=form)
    axes.axvline(1, color="grey")
    axes.invert_yaxis()
    axes.set(xlabel="worst ratio of left side to right side; above 1 is a counterexample")
    axes.legend()
    study.save(table, summary, figure, seconds=limits)


if __name__ == "__main__":
    Study.main(main)
