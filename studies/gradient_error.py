"""The gradient estimate's error against Nᵉ, r and τᵉ, beside the three terms of Lemma 5."""

from typing import Any

import numpy as np
import pandas as pd

from sofverify import Plant
from sofverify.arrays import unit_directions
from sofverify.claims.calibration import Calibration
from sofverify.learn.estimator import estimate_gradient
from sofverify.learn.meter import Meter
from sofverify.report.style import COLOURS, new_figure
from sofverify.simulate import LinearSimulator
from sofverify.study import Study
from sofverify.study.fits import fitted_exponent
from sofverify.theory import Settings

TERMS = {"N_e": "sampling_error", "r": "bias_error", "tau_e": "truncation_error"}
EXPECTED = {"N_e": "-0.5", "r": "2 (the bound has 1)", "tau_e": "log(gamma rho^2) per step"}
SAMPLES = 64


def trial(plant: Plant, varied: str, level: int, seed: int) -> dict[str, Any]:
    """One term at K = 0 and γ₀. The other two are made negligible, or cancelled by common draws."""
    # No term uses J̄. Giving one spares every trial the search for its estimate.
    calibration = Calibration(plant, Settings(j_bar=plant.weight_range[0]))
    site = calibration.start
    bounds = {form: calibration.at_site(site, form) for form in ("printed", "sharpened")}
    radius = float(bounds["sharpened"].r0)
    sizes: dict[str, Any] = {"N_e": SAMPLES, "r": 1e-3 * radius, "tau_e": 200}

    def estimate(horizon: int) -> Any:
        meter = Meter(LinearSimulator(plant, seed, "sphere"), seed, 10**9, 10**12)
        return estimate_gradient(meter, site.K, site.gamma, sizes["r"], sizes["N_e"], horizon)

    sizes[varied] = {"N_e": 4 ** (level + 1), "r": radius / 4**level, "tau_e": 3 * (level + 1)}[varied]
    if varied == "r":  # the exact gradient, averaged over pairs of points in the ball
        rng = np.random.default_rng(seed)
        ball = unit_directions(rng, SAMPLES, site.K.shape) * rng.random((SAMPLES, 1, 1)) ** (1 / site.K.size)
        error = np.mean(
            [site.change(sign * sizes["r"] * U).gradient for U in ball for sign in (1, -1)], axis=0
        )
    else:
        error = estimate(sizes["tau_e"]) - (site.gradient if varied == "N_e" else estimate(200))
    terms = {form: float(getattr(each.at(**sizes), TERMS[varied])) for form, each in bounds.items()}
    limits = {f"{form}_bound": terms[form] if sizes["r"] <= bounds[form].r0 else np.nan for form in bounds}
    measured = np.linalg.norm(error)
    return {"value": sizes[varied], "measured": measured, **limits, "printed_formula": terms["printed"]}


def main(study: Study) -> None:
    plant, seeds, levels = study.plants()[0], study.seeds(100, 4), range(study.size(7, 3))
    rows = study.run(
        trial,
        ({"plant": plant, "varied": v, "level": k, "seed": s} for v in TERMS for k in levels for s in seeds),
    )
    groups = rows.groupby(["plant", "varied", "value"], sort=False)
    quantiles = {f"q{round(100 * q)}": groups.measured.quantile(q) for q in (0.05, 0.5, 0.95)}
    table = (
        groups[["printed_formula", "printed_bound", "sharpened_bound"]]
        .first()
        .assign(**quantiles)
        .reset_index()
    )
    figure, axes = new_figure(1, 3, (11, 3.6))
    fits = []
    for each, (varied, term) in zip(axes, TERMS.items(), strict=True):
        part, raw = table[table.varied == varied], rows[rows.varied == varied]
        fit = fitted_exponent(np.exp(raw.value) if varied == "tau_e" else raw.value, raw.measured)
        fits.append({"varied": varied, **fit, "expected": EXPECTED[varied]})
        each.fill_between(part.value, part.q5, part.q95, color=COLOURS["measured"], alpha=0.2, lw=0)
        each.plot(part.value, part.q50, "o-", color=COLOURS["measured"], label="measured: median, 5% to 95%")
        each.plot(part.value, part.printed_formula, "--", color=COLOURS["printed"], label="printed term")
        each.plot(part.value, part.sharpened_bound, "--", color=COLOURS["sharpened"], label="sharpened term")
        each.set(
            xscale="linear" if varied == "tau_e" else "log",
            yscale="log",
            title=f"{term.replace('_', ' ')}: slope {fit['slope']:.2f}",
        )
        each.set_xlabel({"N_e": "$N^e$", "r": "$r$", "tau_e": r"$\tau^e$"}[varied])
    axes[0].set_ylabel("error in the gradient")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    study.save(table, pd.DataFrame(fits), figure, plant=plant.name, trials=len(seeds), samples=SAMPLES)


if __name__ == "__main__":
    Study.main(main, takes_plant=True)
