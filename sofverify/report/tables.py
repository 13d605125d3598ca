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
from sofverify.theory.evaluate import ARRAYS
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
    """Per outer iteration and form: log₁₀ of νₖ and of the constants there, beside the true cost."""
    calibration, stages = trace.calibration, trace.run.stages
    start = calibration.overall("printed")
    nu = [start.nu0, *(max(start.at(J_hat=stage.cost_estimate).nu_next, start.ell0) for stage in stages)]
    varying = dict.fromkeys(FORMS[:2], [{"nu": value} for value in nu[:-1]])
    with contextlib.suppress(Unmet):
        varying["sharpened"] = trace.sharpened
    actual = pd.DataFrame(
        {
            "gamma": [stage.gamma for stage in stages],
            "cost": pd.Series([true.cost_before for true in trace.stages], dtype=float).reindex(
                range(len(stages))
            ),
            "inner_steps": [stage.inner_steps for stage in stages],
        }
    )
    parts = {
        form: actual.join(_logarithms(calibration.overall(form), rows)) for form, rows in varying.items()
    }
    table = pd.concat(parts, names=["form", "iteration"]).swaplevel().reset_index()
    return table.sort_values("iteration", kind="stable", ignore_index=True)


def _logarithms(bounds: Constants, rows: list[dict[str, Any]]) -> pd.DataFrame:
    """All rows at once in floats; only those that overflow are redone in wide arithmetic."""
    names = ("nu", *LOCAL_NAMES)
    logs = np.full((len(rows), len(names)), np.nan)
    if rows:
        floats = bounds.using(ARRAYS).at(**{key: [float(row[key]) for row in rows] for key in rows[0]})
        for column, name in zip(logs.T, names, strict=True):
            column[:] = np.log10(getattr(floats, name))
    extreme = [names.index(name) for name in ("r", "tau_e", "N_e", "M")]
    for k in np.flatnonzero(~np.isfinite(logs[:, extreme]).all(axis=1)):
        if rows[k]["nu"] < math.inf:
            exact = bounds.at(**rows[k])
            logs[k] = [log10(getattr(exact, name)) for name in names]
    return pd.DataFrame(logs, columns=[f"log10_{name}" for name in names])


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
