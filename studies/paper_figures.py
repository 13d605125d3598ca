"""The paper's Figures 1 and 2 with the printed settings and the nearest that work; success against step."""

from typing import Any

import numpy as np
import pandas as pd

from sofverify import Plant, stabilize
from sofverify.claims.calibration import Calibration
from sofverify.oracle import evaluate
from sofverify.report.style import COLOURS, new_figure
from sofverify.study import Study
from sofverify.theory import Settings

STEPS = (1e-3, 5e-4, 3e-4, 2e-4, 1e-4)
EPSILONS = (1.0, 3.0, 10.0, 30.0)
"""The printed step and ε come first."""
RUNS = {"paper-numerical": 20}
"""The paper averages 20 runs on its first example and 10 on the cart-pole."""
SETTING = ["plant", "step", "epsilon", "cost_floor"]


def trial(plant: Plant, seed: int, max_rollouts: int, **settings: Any) -> list[dict[str, Any]]:
    run = stabilize(plant, "paper", seed, max_rollouts, max_steps=100 * max_rollouts, **settings)
    gains = [0 * run.gain, *(stage.gain for stage in run.stages)]
    ending = {"status": run.status, "rollouts": run.rollouts}
    return [
        {"iteration": k, "gamma": min(gamma, 1.0), "rho": plant.spectral_radius(gain), **ending}
        for k, (gamma, gain) in enumerate(zip(run.gamma or [np.nan], gains, strict=True))
    ]


def step_limit(plant: Plant) -> float:
    """2/λ_max of the Hessian at the minimizer for γ = 1: exact descent diverges above it."""
    path = Calibration(plant, Settings()).path
    if path.ending != "complete":
        return np.nan
    return 2 / np.linalg.eigvalsh(evaluate(plant, path.gain).hessian)[-1]


def success_by_step(rows: pd.DataFrame) -> pd.Series:
    return (rows.groupby(["step", "seed"]).status.last() == "stabilized").groupby("step").mean()


def experiment(study: Study, plant: Plant, budget: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A sweep of the step at the least ε that can finish, and the runs for the figures."""
    floor, seeds = plant.weight_range[0], study.seeds(RUNS.get(plant.name, 10))

    def runs(choices: list[tuple[float, float, float]], seeds: range) -> pd.DataFrame:
        settings = (
            {**dict(zip(SETTING, (plant, *choice), strict=True)), "seed": seed, "max_rollouts": budget}
            for choice in dict.fromkeys(choices)
            for seed in seeds
        )
        return study.run(trial, settings)

    for epsilon in EPSILONS:
        if success_by_step(runs([(STEPS[-1], epsilon, floor)], study.seeds(2))).all():
            break
    sweep = runs([(step, epsilon, floor) for step in STEPS], study.seeds(4))
    step = float(success_by_step(sweep).sort_index(ascending=False).idxmax())
    # The discount update needs only ℓ₀I ⪯ Q, and the paper's count of iterations needs that larger ℓ₀.
    floors = floor, float(np.linalg.eigvalsh(plant.Q)[0])
    return sweep, runs([(STEPS[0], EPSILONS[0], floor), *((step, epsilon, each) for each in floors)], seeds)


def draw(row: Any, curves: pd.DataFrame, sweep: pd.DataFrame, limit: float) -> None:
    styles = zip(("printed", "repaired", "sharpened"), (3, 1.2, 1.2), strict=True)
    for ((_, *setting), part), (form, width) in zip(
        curves.groupby(SETTING, sort=False), styles, strict=False
    ):
        label, colour = "step {:g}, ε = {:g}, $\\ell_0$ = {:g}".format(*setting), COLOURS[form]
        for axes, name, title in zip(row, ("rho", "gamma"), ("ρ(A − BKC)", "γ"), strict=False):
            mean, low, high = (part[f"{name}_{kind}"] for kind in ("mean", "min", "max"))
            axes.plot(part.iteration, mean, color=colour, label=label, lw=width)
            axes.fill_between(part.iteration, low, high, color=colour, alpha=0.25, lw=0)
            axes.set(xlabel="outer iteration", ylabel=title)
    row[0].set_title(curves.plant.iloc[0], parse_math=False)
    row[0].axhline(1, color="grey", lw=0.8)
    row[0].legend()
    row[2].semilogx(
        success_by_step(sweep), "o-", color=COLOURS["measured"], label=f"ε = {sweep.epsilon.max():g}"
    )
    row[2].axvline(limit, ls="--", color="grey", label=r"$2/\lambda_{\max}$")
    row[2].set_xticks(STEPS, [f"{step:.0e}".replace("e-0", "e-") for step in STEPS])
    row[2].set_xticks([], minor=True)
    row[2].set(xlabel="step size", ylabel="share of runs stabilized", ylim=(-0.05, 1.05))
    row[2].legend()


def main(study: Study) -> None:
    plants, budget = study.plants(), study.size(15_000_000, 20_000)
    figure, axes = new_figure(len(plants), 3, (12, 3.3 * len(plants)))
    curves, ends = [], []
    for plant, row in zip(plants, axes.reshape(-1, 3), strict=True):
        (sweep, full), limit = experiment(study, plant, budget), step_limit(plant)
        curve = full.groupby([*SETTING, "iteration"], sort=False)[["rho", "gamma"]].agg(
            ["mean", "min", "max"]
        )
        curves.append(curve.set_axis(["_".join(pair) for pair in curve.columns], axis=1).reset_index())
        last = pd.concat([full, sweep]).groupby([*SETTING, "seed"], as_index=False, sort=False).last()
        ends.append(last.assign(step_limit=limit))
        draw(row, curves[-1], sweep, limit)
    summary = (
        pd.concat(ends)
        .groupby(SETTING, as_index=False, sort=False)
        .agg(
            runs=("seed", "size"),
            stabilized=("status", lambda status: (status == "stabilized").sum()),
            diverged=("status", lambda status: (status == "diverged").sum()),
            median_iterations=("iteration", "median"),
            median_last_gamma=("gamma", "median"),
            median_rollouts=("rollouts", "median"),
            step_limit=("step_limit", "first"),
        )
    )
    study.save(pd.concat(curves), summary, figure, steps=STEPS, epsilons=EPSILONS, max_rollouts=budget)


if __name__ == "__main__":
    Study.main(main, takes_plant=True)
