"""The adaptive learner beside CMA-ES, which is told for free when to stop. Needs the package cma."""

from typing import Any

import numpy as np
from scipy.stats import gmean

from sofverify import Plant, stabilize
from sofverify.report.style import COLOURS, GREY, new_figure
from sofverify.simulate import LinearSimulator
from sofverify.study import Study
from sofverify.study.families import disguised, known_cases, planted_plant

MAX_STEPS = 200_000_000


def cma_es(plant: Plant, seed: int, max_rollouts: int) -> dict[str, Any]:
    """Minimize one 300-step rollout's log cost from K = 0 with σ = 0.3; each restart doubles the horizon."""
    import cma

    simulator, size = LinearSimulator(plant, seed), plant.m * plant.p
    horizon, rollouts, steps, rho = 300, 0, 0, np.inf
    while True:
        # cma's own seed is NumPy's global one, which the threads of a Dask worker would share.
        options = {"seed": np.nan, "randn": np.random.RandomState(1 + seed + horizon).randn, "verbose": -9}
        strategy = cma.CMAEvolutionStrategy(np.zeros(max(size, 2)), 0.3, options)  # cma needs two unknowns
        while not strategy.stop():
            points = strategy.ask()
            if rho < 1 or rollouts + len(points) > max_rollouts or steps + len(points) * horizon > MAX_STEPS:
                return {"stabilized": rho < 1, "rollouts": rollouts, "steps": steps, "rho": rho}
            gains = np.array(points)[:, :size].reshape(-1, plant.m, plant.p)
            costs = simulator.stage_costs(gains, np.zeros(len(gains), int), 1.0, horizon)
            # An overflow is ranked by how early it came, so that such gains still give a direction.
            values = np.log(costs.clip(max=1e290).sum(axis=1)) + np.isinf(costs).sum(axis=1)
            strategy.tell(points, values.tolist())
            rollouts, steps = rollouts + len(points), steps + len(points) * horizon
            rho = plant.spectral_radius(gains[values.argmin()])
        horizon *= 2


def trial(group: str, plant: Plant, method: str, seed: int, max_rollouts: int) -> dict[str, Any]:
    if method == "cma-es":
        return cma_es(plant, seed, max_rollouts)
    run = stabilize(
        plant, seed=seed, max_rollouts=max_rollouts, max_steps=min(MAX_STEPS, 10_000 * max_rollouts)
    )
    return {
        "stabilized": run.status == "stabilized",
        "rollouts": run.rollouts,
        "steps": run.steps,
        "rho": plant.spectral_radius(run.gain),
    }


def main(study: Study) -> None:
    seeds, budget, cases = study.seeds(5), study.size(20_000, 300), known_cases()
    learner_set, both = study.compleib("learner_set == 1"), ("adaptive", "cma-es")
    runs = [
        ("learner set", plant, method, seed) for plant in learner_set for method in both for seed in seeds
    ]
    runs += [
        ("rotated and rescaled", disguised(plant, seed), "adaptive", seed)
        for plant in learner_set
        for seed in seeds
    ]
    runs += [
        ("random planted", planted_plant(6, 2, 3, seed, 2.0, 0.9), method, seed)
        for method in both
        for seed in study.seeds(30)
    ]
    runs += [
        (plant.name, plant, method, seed)
        for plant in (*study.plants(), cases["trap"])
        for method in both
        for seed in study.seeds(10)
    ]
    runs += [(name, cases[name], "adaptive", study.seed) for name in ("double_integrator", "hidden_mode")]
    names = ("group", "plant", "method", "seed")
    table = study.run(trial, ({**dict(zip(names, run, strict=True)), "max_rollouts": budget} for run in runs))
    table = table.assign(
        counted=table.rollouts.where(table.stabilized.eq(True), budget),
        wrong=table.stabilized.eq(True) & (table.rho >= 1),
    )
    summary = table.groupby(["group", "method"], sort=False, as_index=False).agg(
        runs=("seed", "size"),
        stabilized=("stabilized", "sum"),
        wrongly_stabilized=("wrong", "sum"),
        geomean_rollouts=("counted", gmean),
        median_rollouts=("counted", "median"),
        geomean_steps=("steps", gmean),
    )
    figure, (axes,) = new_figure(size=(5.4, 4.8))
    pairs = table.pivot_table("counted", ["group", "plant"], "method", gmean).dropna()
    for (label, part), colour in zip(
        pairs.groupby(lambda key: "learner set" if key[0] == "learner set" else "other plants"),
        ("repaired", "printed"),
        strict=False,
    ):
        axes.loglog(part["cma-es"], part["adaptive"], "o", color=COLOURS[colour], alpha=0.7, label=label)
    axes.plot([4, budget], [4, budget], color=GREY, lw=0.8)
    axes.set(
        xlabel="rollouts of CMA-ES",
        ylabel="rollouts of the adaptive learner",
        title="below the line, adaptive needs fewer",
    )
    axes.legend()
    study.save(
        table.drop(columns=["max_rollouts", "counted", "wrong"]),
        summary,
        figure,
        max_rollouts=budget,
        max_steps=MAX_STEPS,
    )


if __name__ == "__main__":
    Study.main(main)
