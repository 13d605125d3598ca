"""What the commands print."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rich.console import Console
from rich.progress import Progress as Bars
from rich.table import Table
from rich.text import Text

from sofverify.plant import Plant
from sofverify.progress import Progress
from sofverify.report import wording

if TYPE_CHECKING:
    from sofverify.claims.falsifier import Falsification
    from sofverify.learn import Run
    from sofverify.oracle.decision import Decision
    from sofverify.report import Audit, ConstantValues
    from sofverify.theory.steps import Step

_FORMS = ("printed", "repaired", "sharpened")
_HEADLINE_CONSTANTS = ("kappa", "D", "G", "L", "G0", "eta", "N_e", "M", "k_prime", "N_total")
_COLOURS = {
    "violated": "bold red",
    "not_stabilizable": "bold red",
    "holds": "green",
    "stabilizable": "bold green",
}


def say(*parts: Any, style: str | None = None) -> None:
    """Print without markup, so that a plant's name stays text."""
    Console(markup=False, highlight=False, emoji=False).print(
        *parts,
        style=style,
        soft_wrap=not sys.stdout.isatty() and all(isinstance(part, str) for part in parts),
    )


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error; into a pipe or a log, a line now and then."""
    console, shown = Console(stderr=True), time.monotonic()
    with Bars(console=console, transient=True, disable=not console.is_terminal) as bars:
        task = bars.add_task("starting", total=1)

        def report(job: str, share: float) -> None:
            nonlocal shown
            if time.monotonic() - shown > (0.1 if console.is_terminal else 5):
                shown = time.monotonic()
                bars.update(task, description=job, completed=min(share, 0.999))
                if not console.is_terminal:
                    print(f"{job}: {min(share, 1):.0%}", file=sys.stderr)

        yield report


def show_plant(plant: Plant) -> None:
    say(f"{plant.name}: {wording.plant_summary(plant)}", style="bold")
    for notice in plant.notices:
        say(notice)


def show_decision(decision: "Decision", brief: bool = False) -> None:
    say(wording.ANSWERS[decision.verdict], style=_COLOURS.get(decision.verdict, "bold yellow"))
    say(decision.reason)
    for interval in decision.intervals or ():
        say(f"Every K in ({interval.low:.10g}, {interval.high:.10g}) stabilizes.")
        if not brief:
            say(f"  from {interval.low_exact[:200]}\n  to   {interval.high_exact[:200]}")
    if brief:
        return
    if decision.gain is not None:
        say(f"Gain for u = −Ky: {wording.gain_text(decision.gain)}")
    if conditions := [f"{c.name} ({c.role}): {c.status}" for c in decision.conditions]:
        say("LMI conditions:\n  " + "\n  ".join(conditions))


def show_run(plant: Plant, run: "Run") -> None:
    say(wording.run_summary(run))
    say(f"Gain for u = −Ky: {wording.gain_text(run.gain)}")
    say(wording.radius_summary(plant, plant.spectral_radius(run.gain)), style="bold")


def show_constants(values: "ConstantValues") -> None:
    say(", ".join(f"{name} = {value:.6g}" for name, value in values.inputs.items()))
    table = _constants_table(
        values,
        tuple(values.printed),
        "printed formula",
        {name: entry["formula"] for name, entry in values.printed.items()},
    )
    say("", table, "")
    for form, parts in values.success.items():
        delta0, delta1, chance = (parts[name]["text"] for name in ("delta0", "delta1", "success_probability"))
        say(f"Success probability ({form}): {chance}, with δ₀ = {delta0} and δ₁ = {delta1}.")
    for order in values.orders:
        claimed = "a polynomial" if order["claimed"] is None else order["claimed"]
        say(
            f"N_total grows in {order['variable']} with power {order['derived']:g}; the paper says {claimed}."
        )
    say(" ".join(values.notes))


def show_audit(audit: "Audit") -> None:
    show_decision(audit.stabilizability, brief=True)
    show_run(audit.plant, audit.run)
    say(f"\n{wording.claims_summary(audit)}", style="bold red" if audit.failed() else "bold")
    for row in audit.violations.itertuples():
        say(f"  {row.id} ({row.form}): {row.detail}")
    claims = _table("claim (×: looseness)", *_FORMS)
    for name, rows in wording.claims_by_id(audit).items():
        cells = [rows.get(form) for form in _FORMS]
        claims.add_row(
            Text(name),
            *(
                Text(wording.verdict_cell(row), _COLOURS.get(row.verdict, "yellow")) if row else ""
                for row in cells
            ),
        )
    measured = {name: f"{value:.4g}" for name, value in audit.measured.items() if value == value}
    say(claims, "", _constants_table(audit.constants, _HEADLINE_CONSTANTS, "measured", measured))
    say(" ".join(audit.constants.notes))


def show_falsification(result: "Falsification") -> None:
    answer = "is false" if result.found else "was not broken"
    say(f"{result.claim} ({result.form}) {answer}.", style="bold red" if result.found else "bold")
    say(result.reason)
    if result.worst_ratio is not None:
        say(f"Worst ratio of left to right side: {result.worst_ratio:.6g}")
    if document := result.counterexample:
        matrices = {**{name: document["plant"][name] for name in "ABCQR"}, "K": document["gain"]}
        if not document["relative"]:
            matrices["K′ − K"] = document["step"]
        for name, rows in matrices.items():
            say(f"  {name} = [{'; '.join(' '.join(row) for row in rows)}]")
        say(f"  γ = {document['gamma']}, in discrete time")


def show_steps(steps: list["Step"]) -> None:
    for step in steps:
        say(
            f"{step.verdict:8} {step.id}: {step.statement}; {step.detail}.",
            style=None if step.verdict == "proved" else "bold red",
        )


def _table(*headers: str) -> Table:
    return Table(*headers, box=None, pad_edge=False, header_style="bold underline")


def _constants_table(
    values: "ConstantValues", names: tuple[str, ...], extra: str, cells: dict[str, str]
) -> Table:
    from sofverify.report.values import entry_text

    table = _table("constant", *_FORMS, extra)
    for column in table.columns:
        column.no_wrap, column.overflow = column.header != extra, "fold"
    for name in names:
        table.add_row(name, *(entry_text(values[form][name]) for form in _FORMS), Text(cells.get(name, "")))
    return table
