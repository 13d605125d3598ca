"""How loose every claim is, in orders of magnitude, across COMPleib and random plants."""

from typing import Any

import numpy as np

from sofverify import Plant, audit_plant
from sofverify.report.style import COLOURS, new_figure
from sofverify.study import Study
from sofverify.study.families import disguised, gaussian_plant, known_cases, planted_plant
from sofverify.theory import FORMS


def trial(plant: Plant, seed: int, max_rollouts: int) -> list[dict[str, Any]]:
    budget = max(2_000, max_rollouts // max(1, plant.n // 15) ** 3)
    claims = audit_plant(plant, seed, max_rollouts=budget, time_limit=5).claims
    claims.loc[~claims.verdict.isin(["holds", "violated"]), "looseness_log10"] = np.nan
    return claims[["id", "form", "verdict", "looseness_log10"]].round(3).to_dict("records")


def main(study: Study) -> None:
    plants, budget = study.plants(), study.size(100_000, 3_000)
    if not (study.own_plant or study.quick):
        planted = [planted_plant(4, 2, 2, seed) for seed in study.seeds(4)]
        plants += [*known_cases().values(), *study.compleib(), *planted]
        plants += [disguised(plant, 0, 2).replace(name=f"rescaled-{plant.name}") for plant in planted]
        plants += [gaussian_plant(3, 1, 2, seed) for seed in study.seeds(4)]
    table = study.run(
        trial, ({"plant": plant, "seed": study.seed, "max_rollouts": budget} for plant in plants)
    )
    summary = table.assign(holds=table.verdict == "holds", violated=table.verdict == "violated").groupby(
        ["id", "form"], as_index=False
    )
    summary = summary.agg(
        holds=("holds", "sum"),
        violated=("violated", "sum"),
        least=("looseness_log10", "min"),
        median=("looseness_log10", "median"),
        most=("looseness_log10", "max"),
    )
    ranked = summary.dropna(subset="median").groupby("id")["median"].max().sort_values().index.tolist()
    figure, (axes,) = new_figure(size=(9, 7))
    for offset, form in zip((-0.24, 0, 0.24), FORMS, strict=True):
        rows = summary[summary.form == form].dropna(subset="median")
        places = rows.id.map(ranked.index) + offset
        axes.hlines(places, rows.least, rows.most, color=COLOURS[form], lw=1.2, alpha=0.6)
        axes.plot(rows["median"], places, "o", ms=5, color=COLOURS[form], label=form)
    axes.set_xscale("symlog", linthresh=1)
    ticks = [-3, -1, 0, 1, 3, 10, 30, 100, 300]
    axes.set_xticks(ticks, map(str, ticks))
    left = min(-1, 1.2 * np.nanmin(summary.least))
    axes.axvspan(left, 0, color="red", alpha=0.08, lw=0)
    axes.text(-0.1, len(ranked) - 1, "violated", ha="right", va="center", color="darkred")
    axes.set_yticks(range(len(ranked)), ranked)
    axes.set(
        xlim=(left, 400),
        xlabel=f"orders of magnitude from the truth to the bound: median and range on {len(plants)} plants",
    )
    axes.legend(loc="lower right")
    study.save(
        table.drop(columns=["seed", "max_rollouts"]), summary, figure, plants=len(plants), max_rollouts=budget
    )


if __name__ == "__main__":
    Study.main(main, takes_plant=True)
