"""Each form's L against the largest Hessian norm measured on its ball, along a guarded run."""

from typing import Any

import numpy as np

from sofverify import Plant, stabilize
from sofverify.claims.calibration import Calibration
from sofverify.claims.measured import largest_on_ball
from sofverify.claims.trace import Trace
from sofverify.report.style import COLOURS, new_figure
from sofverify.report.values import constant_values
from sofverify.study import Study
from sofverify.theory import Settings

FORMS = ("printed", "sharpened")


def trial(plant: Plant, seed: int, every: int) -> list[dict[str, Any]]:
    calibration, rng = Calibration(plant, Settings()), np.random.default_rng(seed)
    run = stabilize(plant, "guarded", seed, starts="sphere", gamma0=calibration.gamma0)
    trace, rows = Trace(calibration, run), []
    values = constant_values(calibration, trace)
    for k, true in list(enumerate(trace.stages))[::every]:
        site = calibration.start.elsewhere(true.first_gain, true.stage.gamma)
        for form in FORMS if site.stable else ():
            bounds = calibration.at_site(site, form)
            curvature = largest_on_ball(site, float(bounds.D), rng, 6)[1]
            row = {
                "iteration": k,
                "form": form,
                "L": float(bounds.L),
                "hessian_norm": curvature,
                "ratio": float(bounds.L) / curvature,
            }
            rows.append({**row, "log10_N_total": values[form]["N_total"]["log10"]})
    return rows


def main(study: Study) -> None:
    plants = study.plants()
    table = study.run(
        trial, ({"plant": plant, "seed": study.seed, "every": study.size(1, 50)} for plant in plants)
    )
    summary = table.groupby(["plant", "form"], sort=False, as_index=False).agg(
        least_ratio=("ratio", "min"), largest_ratio=("ratio", "max"), log10_N_total=("log10_N_total", "first")
    )
    figure, axes = new_figure(1, len(plants), (4.8 * len(plants), 3.6))
    for each, (name, part) in zip(axes, table.groupby("plant", sort=False), strict=False):
        for form, rows in part.groupby("form"):
            each.semilogy(rows.iteration, rows.ratio, color=COLOURS[form], label=form)
        each.set(xlabel="outer iteration", ylabel="L over the measured Hessian norm", ylim=(1, None))
        each.set_title(name, parse_math=False)
    axes[0].legend()
    study.save(table.drop(columns=["every", "log10_N_total"]), summary, figure, directions=6)


if __name__ == "__main__":
    Study.main(main, takes_plant=True)
