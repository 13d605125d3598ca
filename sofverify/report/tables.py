"""The audit's tables."""

import contextlib
import math
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from sofverify.claims.judge import Finding
from sofverify.claims.registry import Unmet
from sofverify.claims.sampling import gradient_errors
from sofverify.claims.survey import Survey
from sofverify.claims.trace import Trace
from sofverify.report.values import log10
from sofverify.theory import FORMS, Constants
from sofverify.theory.forms import LOCAL_NAMES

_SAMPLE_SIZES = (4, 16, 64, 256, 1024)
_TRIALS = 40


def claims_table(findings: list[Finding]) -> pd.DataFrame:
    """Violations first, and otherwise in the paper's order."""
    table = pd.DataFrame(map(asdict, findings)).astype({"worst_ratio": float})
    table.insert(5, "looseness_log10", 0.0 - np.log10(table.worst_ratio.where(table.worst_ratio > 0)))
    return table.sort_values(
        "verdict", key=lambda verdicts: verdicts != "violated", kind="stable", ignore_index=True
    )


def trajectory_table(trace: Trace) -> pd.DataFrame:
    """Per outer iteration: γ beside its guaranteed floor, Ĵ beside J, and ρ beside its limit."""
    columns = ["iteration", "gamma", "gamma_bound", "rho", "rho_bound", "cost", "cost_estimate", "alpha"]
    bounds = trace.calibration.overall("printed").at(J_bar=trace.j_bar)
    rows = []
    for k, stage in enumerate(trace.run.stages):
        row = {"iteration": k, **stage.row()}
        if trace.follows_paper:
            row["gamma_bound"] = (
                float(bounds.at(k=k).gamma_floor) if trace.j_bar < math.inf else trace.calibration.gamma0
            )
        if k < len(trace.stages):
            true = trace.stages[k]
            row |= {"rho": true.rho, "cost": true.cost}
            row["rho_bound"] = float(bounds.at(nu=true.cost).radius_bound) / math.sqrt(stage.gamma)
        rows.append(row)
    return pd.DataFrame(rows, columns=[*columns, "inner_steps", "rollouts"])


def iteration_table(trace: Trace) -> pd.DataFrame:
    """Per outer iteration and form: log₁₀ of νₖ and of the constants at νₖ, beside the actual cost and steps."""
    calibration, rows = trace.calibration, []
    sharpened: list[dict[str, Any]] = []
    with contextlib.suppress(Unmet):
        sharpened = trace.sharpened
    starts = {form: calibration.overall(form) for form in FORMS}
    nu = calibration.start.cost
    for k, stage in enumerate(trace.run.stages):
        forms: dict[str, Constants] = {form: starts[form].at(nu=nu) for form in FORMS[:2]}
        if sharpened:
            forms["sharpened"] = starts["sharpened"].at(**sharpened[k])
        cost = trace.stages[k].cost_before if k < len(trace.stages) else math.nan
        for form, bounds in forms.items() if nu < math.inf else ():
            logs = {f"log10_{name}": log10(getattr(bounds, name)) for name in ("nu", *LOCAL_NAMES)}
            rows.append(
                {
                    "iteration": k,
                    "form": form,
                    "gamma": stage.gamma,
                    "cost": cost,
                    "inner_steps": stage.inner_steps,
                    **logs,
                }
            )
        nu = max(starts["printed"].at(J_hat=stage.cost_estimate).nu_next, starts["printed"].ell0)
    columns = [
        "iteration",
        "form",
        "gamma",
        "cost",
        "inner_steps",
        *(f"log10_{name}" for name in ("nu", *LOCAL_NAMES)),
    ]
    return pd.DataFrame(rows, columns=columns)


def gradient_table(survey: Survey) -> pd.DataFrame:
    """The sampling error of Algorithm 1 against Nᵉ, beside its bounds, early and late in the run."""
    plant, rows = survey.plant, []
    work = plant.m * plant.p * plant.n**2
    with contextlib.suppress(Unmet):
        for site in survey.landmarks if work * plant.n <= survey.effort else ():
            for samples in (size for size in _SAMPLE_SIZES if size * _TRIALS * work <= survey.effort):
                errors = gradient_errors(site, samples, _TRIALS, survey.rng("gradient table"))
                bounds = [
                    survey.calibration.at_site(site, form).at(N_e=samples).sampling_error
                    for form in FORMS[::2]
                ]
                rows.append(
                    [
                        site.gamma,
                        samples,
                        np.linalg.norm(site.gradient),
                        np.median(errors),
                        errors.max(),
                        *map(float, bounds),
                    ]
                )
    columns = [
        "gamma",
        "N_e",
        "gradient_norm",
        "median_error",
        "largest_error",
        "printed_bound",
        "sharpened_bound",
    ]
    return pd.DataFrame(rows, columns=columns)
