"""decide() on COMPleib, random plants and plants with a known gain, with every certificate rechecked."""

import sys
import time
from typing import Any

import pandas as pd

from sofverify import Plant, decide, load_plant, verify
from sofverify.report.style import new_figure
from sofverify.study import Study
from sofverify.study.families import disguised, gaussian_plant, known_cases, planted_plant


def trial(group: str, plant: Plant, seed: int, time_limit: float) -> dict[str, Any]:
    if "cvxpy" not in sys.modules:
        decide(load_plant())  # imports are not part of the timing
    began = time.perf_counter()
    decision = decide(plant, time_limit, seed)
    seconds = time.perf_counter() - began
    verified = decision.certificate is not None and verify(decision.certificate).valid
    found = {
        "verdict": decision.verdict,
        "method": decision.method,
        "margin": decision.margin,
        "verified": verified,
    }
    return {"n": plant.n, "m": plant.m, "p": plant.p, **found, "seconds": seconds}


def main(study: Study) -> None:
    shapes = [
        (n, m, p)
        for m, p in study.size(((1, 2), (1, 3), (2, 2), (2, 3)), ((1, 2),))
        for n in range(m * p + 1, m * p + 4)
    ]
    groups = {
        "COMPleib, continuous": study.compleib(continuous=True),
        "COMPleib, sampled": study.compleib(),
        "random": [gaussian_plant(*shape, seed) for shape in shapes for seed in study.seeds(10)],
        "known gain, rescaled": [
            disguised(planted_plant(*shape, seed, 2.0, 0.95), seed, 6)
            for shape in shapes
            for seed in study.seeds(3)
        ],
        "known cases": list(known_cases().values()),
        "large": [planted_plant(study.size(500, 30), 2, 2, study.seed)],
    }
    limit = study.size(30, 5)
    settings = (
        {"group": name, "plant": plant, "seed": study.seed, "time_limit": limit}
        for name, plants in groups.items()
        for plant in plants
    )
    table = study.run(trial, settings, timed=True)
    counts = pd.crosstab(table.group, table.verdict).reindex(
        columns=["stabilizable", "not_stabilizable", "unknown"], fill_value=0
    )
    summary = table.groupby("group", sort=False).agg(
        plants=("plant", "size"),
        verified=("verified", "sum"),
        median_seconds=("seconds", "median"),
        most_seconds=("seconds", "max"),
    )
    hifoo = study.compleib_index().set_index("name").hifoo_stabilized
    summary["hifoo_stabilized"] = pd.Series(
        {"COMPleib, continuous": sum(hifoo[plant.name] for plant in groups["COMPleib, continuous"])}
    )
    figure, (axes,) = new_figure(size=(6.5, 3.8))
    for name, part in table.groupby("group", sort=False):
        if len(part) > 4 or study.quick:
            seconds = part.seconds[part.verdict != "unknown"].sort_values()
            axes.step(seconds, [(k + 1) / len(part) for k in range(len(seconds))], where="post", label=name)
    axes.set(xscale="log", xlabel="seconds", ylabel="share of plants decided")
    axes.legend()
    study.save(table.drop(columns="time_limit"), summary.join(counts).reset_index(), figure, time_limit=limit)


if __name__ == "__main__":
    Study.main(main)
