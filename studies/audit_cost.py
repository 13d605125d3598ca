"""Time and memory of the audit command, beside one SciPy Lyapunov solve of the same size."""

import sys
import tempfile
import timeit
from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg import solve_discrete_lyapunov

from sofverify import Plant
from sofverify.files import to_json
from sofverify.report.style import COLOURS, new_figure
from sofverify.study import Study
from sofverify.study.families import planted_plant
from sofverify.study.usage import measure_command


def trial(group: str, plant: Plant, options: str) -> dict[str, Any]:
    stable = plant.A / (1 + plant.spectral_radius())
    solve = min(timeit.repeat(lambda: solve_discrete_lyapunov(stable, np.eye(plant.n)), number=1, repeat=3))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plant.json").write_text(to_json(plant.to_dict(), None))
        source = plant.name if group == "example" else str(Path(folder, "plant.json"))
        usage = measure_command(
            [sys.executable, "-m", "sofverify.audit", source, "--out", folder, *options.split()]
        )
    return {"n": plant.n, **usage, "lyapunov_solves": usage["seconds"] / solve}


def main(study: Study) -> None:
    groups = {"example": study.plants()[:1]}
    if not study.quick:
        groups |= {f"random n={n}": [planted_plant(n, 2, 2, study.seed)] for n in (400, 40)}
        groups["COMPleib n≤30"] = study.compleib("n <= 30")
    options = f"--seed {study.seed}" + " --max-rollouts 1000" * study.quick
    table = study.run(
        trial,
        (
            {"group": name, "plant": plant, "options": options}
            for name, plants in groups.items()
            for plant in plants
        ),
        timed=True,
    )
    summary = table.groupby("group", sort=False, as_index=False).agg(
        plants=("plant", "size"),
        median_seconds=("seconds", "median"),
        most_seconds=("seconds", "max"),
        most_megabytes=("megabytes", "max"),
        median_lyapunov_solves=("lyapunov_solves", "median"),
    )
    figure, axes = new_figure(1, 2, (9, 3.4))
    for each, column in zip(axes, ("seconds", "megabytes"), strict=True):
        each.semilogx(table.n, table[column], "o", color=COLOURS["repaired"], alpha=0.7)
        each.set(xlabel="states", ylabel=column, ylim=(0, None))
    study.save(table.drop(columns="options"), summary, figure)


if __name__ == "__main__":
    Study.main(main)
