"""Along a guarded run: γ against its guaranteed growth, Ĵ against J, and νₖ and Mₖ against the truth."""

from typing import Any

import numpy as np

from sofverify import Plant, audit_plant
from sofverify.report.style import COLOURS, GREY, new_figure
from sofverify.study import Study


def trial(plant: Plant, seed: int, max_rollouts: int) -> list[dict[str, Any]]:
    audit = audit_plant(plant, seed, max_rollouts=max_rollouts)
    printed = audit.iterations[audit.iterations.form == "printed"].reset_index()
    table = audit.trajectory[["iteration", "gamma", "gamma_bound", "cost", "cost_estimate", "inner_steps"]]
    table = table.assign(cost_before=printed.cost, log10_nu=printed.log10_nu, log10_M=printed.log10_M)
    return table.assign(k_prime=audit.constants.printed["k_prime"]["value"] or np.inf).to_dict("records")


def main(study: Study) -> None:
    plants, budget = study.plants(), study.size(1_500_000, 5_000)
    table = study.run(
        trial, ({"plant": plant, "seed": study.seed, "max_rollouts": budget} for plant in plants)
    )
    figure, axes = new_figure(len(plants), 4, (13, 3.1 * len(plants)))
    measured, printed = ({"color": COLOURS[name], "label": name} for name in ("measured", "printed"))
    for (name, run), row in zip(table.groupby("plant", sort=False), axes.reshape(-1, 4), strict=False):
        row[0].semilogy(run.iteration, run.gamma, **measured)
        row[0].semilogy(run.iteration, run.gamma_bound, "--", **printed)
        row[0].set_title(f"{name}: k′ = {run.k_prime.iloc[0]:.5g}", parse_math=False)
        row[1].plot(run.iteration, run.cost_estimate / run.cost, ".", ms=3, **measured)
        row[1].axhspan(0.5, 1.5, color=GREY, alpha=0.15, lw=0)
        row[2].plot(run.iteration, np.log10(run.cost_before), **measured)
        row[2].plot(run.iteration, run.log10_nu, "--", **printed)
        row[3].plot(run.iteration, np.log10(run.inner_steps.clip(1)), **measured)
        row[3].plot(run.iteration, run.log10_M, "--", **printed)
        for each, label in zip(
            row,
            (
                "γ",
                "Ĵ / J, in Lemma 7's band",
                r"$\log_{10}$ of cost and $\nu_k$",
                r"$\log_{10}$ of steps and $M_k$",
            ),
            strict=True,
        ):
            each.set(xlabel="outer iteration", ylabel=label)
    axes[0].legend()
    summary = (
        table.assign(estimate_error=(table.cost_estimate / table.cost - 1).abs())
        .groupby("plant", sort=False, as_index=False)
        .agg(
            iterations=("iteration", "size"),
            k_prime=("k_prime", "first"),
            largest_estimate_error=("estimate_error", "max"),
            largest_cost=("cost_before", "max"),
            largest_log10_nu=("log10_nu", "max"),
            most_inner_steps=("inner_steps", "max"),
            largest_log10_M=("log10_M", "max"),
        )
    )
    study.save(table.drop(columns="max_rollouts"), summary, figure, max_rollouts=budget)


if __name__ == "__main__":
    Study.main(main, takes_plant=True)
