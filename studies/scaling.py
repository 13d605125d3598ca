"""Rollouts against ε, m·p and ρ(A), beside the claimed ε⁻⁴, m²p² and log ρ."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import gmean

from sofverify import stabilize
from sofverify.claims.calibration import Calibration
from sofverify.claims.sampling import gradient_errors
from sofverify.report.style import COLOURS, new_figure
from sofverify.study import Study
from sofverify.study.families import planted_plant
from sofverify.study.fits import fitted_exponent
from sofverify.theory import Settings

BASE = {"epsilon": 8.0, "side": 2, "radius": 1.5}
SWEEPS = {"epsilon": (8, 4, 2, 1, 0.5), "side": (1, 2, 3, 4, 5), "radius": (1.1, 1.5, 2, 2.5, 3)}
AXES = {"epsilon": ("1/ε", 4), "side": ("m·p", 2), "radius": ("log(2ρ(A)²)", 1)}
METHODS = {"paper": "printed", "guarded": "repaired", "adaptive": "sharpened"}


def trial(
    varied: str, method: str, seed: int, epsilon: float, side: int, radius: float, max_rollouts: int
) -> dict[str, Any]:
    """The paper's learner gets the step and sample size that its theory aims at, from measured values:
    η = 1/(2λ_max), and the Nᵉ whose root-mean-square error is ε/3, both at the last minimizer."""
    plant, settings = planted_plant(6, side, side, seed, radius), {}
    if method == "paper":
        calibration = Calibration(plant, Settings())
        site = calibration.start.elsewhere(calibration.path.gain, calibration.path.gamma)
        variance = np.mean(gradient_errors(site, 1, 1000, np.random.default_rng(seed)) ** 2)
        settings = {
            "gamma0": calibration.gamma0,
            "epsilon": epsilon,
            "step": 0.5 / np.linalg.eigvalsh(site.hessian)[-1],
        }
        settings |= {"gradient_samples": math.ceil(9 * variance / epsilon**2), "gradient_horizon": 30}
    run = stabilize(plant, method, seed, max_rollouts, starts="sphere", **settings)  # type: ignore[arg-type]
    x = {"epsilon": 1 / epsilon, "side": side**2, "radius": math.log(2 * radius**2)}[varied]
    return {"x": x, "status": run.status, "rollouts": run.rollouts}


def main(study: Study) -> None:
    seeds, budget = study.seeds(10, 2), study.size(10_000_000, 100_000)
    settings = (
        {"varied": varied, "method": method, "seed": seed, **BASE, varied: value, "max_rollouts": budget}
        for varied, values in SWEEPS.items()
        for value in study.size(values, values[:2])
        for method in (["paper"] if varied == "epsilon" else METHODS)
        for seed in seeds
    )
    table = study.run(trial, settings)
    figure, axes = new_figure(1, 3, (11, 3.8))
    fits = []
    for each, (varied, (label, claimed)) in zip(axes, AXES.items(), strict=True):
        for method, runs in table[table.varied == varied].groupby("method", sort=False):
            done = runs[runs.status == "stabilized"]
            points = done[["x", "rollouts"]]
            if varied != "side":  # each seed is one plant, whose own level is taken out before the fit
                points = points / points.groupby(done.seed).transform(gmean)
            fit = fitted_exponent(points.x, points.rollouts)
            fits.append(
                {
                    "against": label,
                    "method": method,
                    **fit,
                    "claimed": claimed,
                    "runs": len(runs),
                    "stabilized": len(done),
                }
            )
            medians, colour = runs.groupby("x").rollouts.median(), COLOURS[METHODS[method]]
            each.loglog(done.x, done.rollouts, ".", color=colour, alpha=0.3)
            each.loglog(medians, "o-", color=colour, label=f"{method}: {fit['slope']:.1f}")
        each.set_xticks(medians.index, [f"{x:.2g}" for x in medians.index])
        each.set_xticks([], minor=True)
        each.set(xlabel=label, ylabel="rollouts", title=f"claimed exponent {claimed}")
        each.legend(fontsize=8)
    study.save(
        table.drop(columns="max_rollouts"),
        pd.DataFrame(fits),
        figure,
        base=BASE,
        states=6,
        max_rollouts=budget,
    )


if __name__ == "__main__":
    Study.main(main)
