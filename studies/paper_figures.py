"""The paper's Figures 1 and 2 with the printed step and a smaller one, and success against step size."""

from typing import Any

import numpy as np
import pandas as pd

from sofverify import Plant, stabilize
from sofverify.claims.calibration import Calibration
from sofverify.oracle import evaluate
from sofverify.report.style import COLOURS, new_figure
from sofverify.study import Study
from sofverify.theory import Settings

PRINTED_STEP = 1e-3
STEPS = (1e-3, 5e-4, 3e-4, 2e-4, 1e-4)
RUNS = {"paper-numerical": 20}
"""The paper averages 20 runs on its first example and 10 on the cart-pole."""


def trial(plant: Plant, step: float, seed: int, max_rollouts: int) -> list[dict[str, Any]]:
    run = stabilize(plant, "paper", seed, max_rollouts, max_steps=100 * max_rollouts, step=step)
    gains = [0 * run.gain, *(stage.gain for stage in run.stages)]
    ending = {"status": run.status, "rollouts": run.rollouts}
    return [
        {"iteration": k, "gamma": min(gamma, 1.0), "rho": plant.spectral_radius(gain), **ending}
        for k, (gamma, gain) in enumerate(zip(run.gamma or [np.nan], gains, strict=True))
    ]


def step_limit(plant: Plant) -> float:
    """2/λ_max of the Hessian at the minimizer for γ = 1: exact descent diverges above it."""
    path = Calibration(plant, Settings()).path
    return (
        2 / np.linalg.eigvalsh(evaluate(plant, path.gain).hessian)[-1]
        if path.ending == "complete"
        else np.nan
    )


def main(study: Study) -> None:
    plants, budget = study.plants(), study.size(12_000_000, 20_000)

    def runs(plant: Plant, steps: tuple[float, ...], seeds: range) -> pd.DataFrame:
        settings = (
            {"plant": plant, "step": step, "seed": seed, "max_rollouts": budget}
            for step in steps
            for seed in seeds
        )
        return study.run(trial, settings)

    figure, axes = new_figure(len(plants), 3, (12, 3.3 * len(plants)))
    curves, summaries = [], []
    for plant, row in zip(plants, axes.reshape(-1, 3), strict=True):
        sweep = runs(plant, STEPS, study.seeds(4))
        rates = (sweep.groupby(["step", "seed"]).status.last() == "stabilized").groupby("step").mean()
        working = float(rates.index[rates == rates.max()].max())
        full = runs(plant, tuple({PRINTED_STEP, working}), study.seeds(RUNS.get(plant.name, 10)))
        ends = pd.concat([sweep, full]).groupby(["plant", "step", "seed"], as_index=False).last()
        summary = ends.assign(
            stabilized=ends.status == "stabilized", diverged=ends.status == "diverged"
        ).groupby(["plant", "step"], as_index=False)
        summaries.append(
            summary.agg(
                runs=("seed", "size"),
                stabilized=("stabilized", "sum"),
                diverged=("diverged", "sum"),
                median_iterations=("iteration", "median"),
                median_last_gamma=("gamma", "median"),
                median_rollouts=("rollouts", "median"),
            ).assign(step_limit=step_limit(plant))
        )
        curve = full.groupby(["plant", "step", "iteration"])[["rho", "gamma"]].agg(["mean", "min", "max"])
        curves.append(curve.set_axis(["_".join(pair) for pair in curve.columns], axis=1).reset_index())
        for step, part in curves[-1].groupby("step"):
            colour = COLOURS["printed" if step == PRINTED_STEP else "repaired"]
            for each, name in zip(row, ("rho", "gamma"), strict=False):
                each.plot(
                    part.iteration,
                    part[f"{name}_mean"],
                    color=colour,
                    label=f"step {step:g}",
                    lw=3 if step == PRINTED_STEP else 1.2,
                )
                each.fill_between(
                    part.iteration, part[f"{name}_min"], part[f"{name}_max"], color=colour, alpha=0.25, lw=0
                )
                each.set(xlabel="outer iteration", ylabel={"rho": "ρ(A − BKC)", "gamma": "γ"}[name])
        row[0].set_title(plant.name, parse_math=False)
        row[0].axhline(1, color="grey", lw=0.8)
        row[0].legend()
        row[2].semilogx(
            summaries[-1].step, summaries[-1].stabilized / summaries[-1].runs, "o-", color=COLOURS["measured"]
        )
        row[2].axvline(
            summaries[-1].step_limit.iloc[0], ls="--", color=COLOURS["sharpened"], label=r"$2/\lambda_{\max}$"
        )
        row[2].set_xticks(STEPS, [f"{step:g}" for step in STEPS])
        row[2].set_xticks([], minor=True)
        row[2].set(xlabel="step size", ylabel="share of runs stabilized", ylim=(-0.05, 1.05))
        row[2].legend()
    study.save(pd.concat(curves), pd.concat(summaries), figure, steps=STEPS, max_rollouts=budget)


if __name__ == "__main__":
    Study.main(main, takes_plant=True)
