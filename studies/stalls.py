"""How often descent from K = 0 stalls on plants that are provably stabilizable."""

from typing import Any

import pandas as pd

from sofverify import Plant, decide, stabilize
from sofverify.claims.calibration import Calibration
from sofverify.claims.judge import clopper_pearson
from sofverify.report.style import COLOURS, new_figure
from sofverify.study import Study
from sofverify.study.families import gaussian_plant, planted_plant
from sofverify.theory import Settings

SHAPES = ((3, 1, 1), (3, 1, 2), (4, 1, 2), (4, 1, 3), (4, 2, 2), (6, 2, 3))


def trial(family: str, plant: Plant, seed: int) -> dict[str, Any]:
    """Descent uses exact gradients, so a stall is the landscape's doing and not the sampling's.

    It is a confirmed blow-up, or a path whose cost grew past what floats can follow.
    """
    verdict = decide(plant, time_limit=5, seed=seed).verdict
    if verdict != "stabilizable":
        return {"verdict": verdict}
    path, run = Calibration(plant, Settings()).path, stabilize(plant, seed=seed, max_steps=20_000_000)
    return {"verdict": verdict, "descent": path.ending, "last_gamma": path.gamma, "adaptive": run.status}


def main(study: Study) -> None:
    seeds, shapes = study.seeds(150, 2), study.size(SHAPES, SHAPES[1:2])
    families = {
        f"Gaussian n={n}, {m}×{p}": [gaussian_plant(n, m, p, seed) for seed in seeds] for n, m, p in shapes
    }
    families["planted n=6, 2×2"] = [planted_plant(6, 2, 2, seed, 2.0, 0.9) for seed in seeds]
    families["COMPleib n≤30"] = [] if study.quick else study.compleib("n <= 30")
    settings = (
        {"family": name, "plant": plant, "seed": study.seed}
        for name, plants in families.items()
        for plant in plants
    )
    table = study.run(trial, settings)
    rows = []
    for family, part in table[table.verdict == "stabilizable"].groupby("family", sort=False):
        stalled = int((part.descent != "complete").sum())
        low, high = clopper_pearson(stalled, len(part))
        counts = {
            "stabilizable": len(part),
            "stalled": stalled,
            "blow_up_confirmed": (part.descent == "blows_up").sum(),
        }
        adaptive = (part.adaptive == "stabilized").sum()
        rows.append(
            {
                "family": family,
                **counts,
                "share": stalled / len(part),
                "low": low,
                "high": high,
                "adaptive_stabilized": adaptive,
            }
        )
    summary = pd.DataFrame(rows)
    figure, (axes,) = new_figure(size=(7.5, 3.6))
    spread = [summary.share - summary.low, summary.high - summary.share]
    axes.errorbar(
        summary.share,
        summary.family,
        xerr=spread,
        fmt="o",
        color=COLOURS["printed"],
        label="exact descent stalls (99% interval)",
    )
    axes.plot(
        1 - summary.adaptive_stabilized / summary.stabilizable,
        summary.family,
        "x",
        color=COLOURS["sharpened"],
        label="adaptive learner fails",
    )
    axes.set(xlabel="share of the provably stabilizable plants", xlim=(-0.01, None))
    figure.legend(loc="outside lower center", ncols=2)
    study.save(table, summary, figure, plants_per_family=len(seeds))


if __name__ == "__main__":
    Study.main(main)
