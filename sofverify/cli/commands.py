"""From parsed arguments to library calls. Each command returns whether its result is negative."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import sofverify
from sofverify.cli.parser import LEARNER_SETTINGS, SETTINGS
from sofverify.errors import InputError
from sofverify.files import StrPath, check_writable, safe_name, to_json, write_atomic
from sofverify.plant import Plant, load_gain, load_plant, save_gain
from sofverify.plant.gains import check_gain_path
from sofverify.report import terminal


def audit(options: Namespace) -> bool:
    plant = _plant(options)
    gain = None if options.gain is None else load_gain(options.gain, plant)
    folder = Path(options.out or Path("reports", safe_name(plant.name)))
    check_writable(folder / "report.html")
    _load_claims(options)
    with terminal.progress_bar() as progress:
        limits = {"max_rollouts": options.max_rollouts, "time_limit": options.time_limit}
        result = sofverify.audit_plant(
            plant,
            options.seed,
            options.method,
            gain,
            progress=progress,
            **limits,
            **_given(options, SETTINGS),
        )
        progress("writing the report", 0.9)
        page = result.save(folder)
    _print(options, result.to_dict(), partial(terminal.show_audit, result), plant)
    _note(options, f"Report: {page}")
    _save_gain(options, result.run.gain, result.run.status == "stabilized")
    return result.failed(options.strict)


def constants(options: Namespace) -> bool:
    plant = _plant(options)
    with terminal.progress_bar() as progress:
        values = sofverify.constants(plant, options.seed, progress=progress, **_given(options, SETTINGS))
    if options.latex and not options.json:
        print(f"% {plant.name}, {plant.reading}\n{values.to_latex()}", end="")
    else:
        _print(options, values.to_dict(), partial(terminal.show_constants, values), plant)
    return False


def stabilize(options: Namespace) -> bool:
    from sofverify.learn import Interrupted, Run

    plant = _plant(options)

    def show(run: Run) -> None:
        document = {**run.to_dict(), "spectral_radius": plant.spectral_radius(run.gain)}
        _print(options, document, partial(terminal.show_run, plant, run), plant)

    chosen = _given(options, ("max_steps", "risk", "starts", *LEARNER_SETTINGS))
    try:
        with terminal.progress_bar() as progress:
            run = sofverify.stabilize(
                plant, options.method, options.seed, options.max_rollouts, progress=progress, **chosen
            )
    except Interrupted as interruption:
        show(interruption.run)
        raise
    show(run)
    _save_gain(options, run.gain, run.status == "stabilized")
    return run.status != "stabilized"


def decide(options: Namespace) -> bool:
    plant = _plant(options)
    if options.certificate:
        _check_output(options, options.certificate)
    with terminal.progress_bar() as progress:
        decision = sofverify.decide(plant, options.time_limit, options.seed, progress)
    if options.certificate and decision.certificate:
        write_atomic(options.certificate, to_json(decision.certificate, None))
    _print(options, decision.to_dict(), partial(terminal.show_decision, decision), plant)
    if options.certificate:
        _note(
            options,
            f"Certificate: {options.certificate}" if decision.certificate else "No certificate was written.",
        )
    _save_gain(options, decision.gain, decision.gain is not None)
    return decision.verdict != "stabilizable"


def verify(options: Namespace) -> bool:
    _load_claims(options)
    result = sofverify.verify(options.file)
    _print(
        options,
        asdict(result),
        partial(terminal.say, f"{'Valid' if result.valid else 'NOT valid'}. {result.reason}"),
    )
    return not result.valid


def falsify(options: Namespace) -> bool:
    _load_claims(options)
    path = options.out or Path(
        "reports", "counterexamples", f"{safe_name(options.claim)}-{options.form}.json"
    )
    check_writable(path)
    with terminal.progress_bar() as progress:
        result = sofverify.falsify(options.claim, options.form, options.time_limit, options.seed, progress)
    if result.counterexample:
        write_atomic(path, to_json(result.counterexample, None))
    _print(options, result.to_dict(), partial(terminal.show_falsification, result))
    if result.found:
        _note(
            options,
            f"Recheck it with: sofverify verify {path}"
            + "".join(f" --claims {file}" for file in options.claims),
        )
    return result.found


def steps(options: Namespace) -> bool:
    from sofverify.theory.steps import proof_steps

    checked = proof_steps()
    _print(options, {"steps": [asdict(step) for step in checked]}, partial(terminal.show_steps, checked))
    return False


def _plant(options: Namespace) -> Plant:
    if getattr(options, "save_gain", None):
        check_gain_path(options.save_gain)
        _check_output(options, options.save_gain)
    return load_plant(options.plant, options.dt, options.continuous, options.discrete)


def _check_output(options: Namespace, path: StrPath) -> None:
    check_writable(path)
    if os.path.exists(path) and os.path.exists(options.plant) and os.path.samefile(path, options.plant):
        raise InputError(f"{path}: writing here would overwrite the plant. Choose another file.")


def _load_claims(options: Namespace) -> None:
    for path in options.claims:
        from sofverify.claims import load_claims

        load_claims(path)


def _given(options: Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, name)) is not None}


def _print(
    options: Namespace, document: Mapping[str, Any], show: Callable[[], None], plant: Plant | None = None
) -> None:
    if not options.json:
        if plant:
            terminal.show_plant(plant)
        show()
        return
    for notice in plant.notices if plant else ():
        _note(options, notice)
    print(
        to_json({**document, **({"reading": plant.reading, "notices": plant.notices} if plant else {})}),
        end="",
    )


def _note(options: Namespace, text: str) -> None:
    print(text, file=sys.stderr if options.json else sys.stdout)


def _save_gain(options: Namespace, gain: Any, stabilizing: bool) -> None:
    if options.save_gain:
        if stabilizing:
            save_gain(options.save_gain, gain)
        _note(
            options,
            f"Gain for u = −Ky: {options.save_gain}"
            if stabilizing
            else "No gain was saved: there is no stabilizing one.",
        )
