"""The figures of the audit's page. One that has nothing to show is None."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch

from sofverify.report.record import Audit
from sofverify.report.style import COLOURS, GREY, MARKERS, new_figure

_MAP_WORK = 3e7
_FARTHEST = 60


def poles(audit: Audit) -> Figure | None:
    figure, (axes,) = new_figure()
    axes.add_patch(Circle((0, 0), 1, color=COLOURS["sharpened"], alpha=0.15, lw=0, label="stable"))
    for matrix, marker, colour, label in (
        (audit.plant.A, "x", COLOURS["printed"], "open loop"),
        (audit.plant.closed_loop(audit.run.gain), "o", COLOURS["repaired"], "closed loop"),
    ):
        values = np.linalg.eigvals(np.nan_to_num(matrix))
        axes.plot(values.real, values.imag, marker, color=colour, mfc="none", label=label)
    axes.set(xlabel="real part", ylabel="imaginary part")
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend()
    return figure


def discount(audit: Audit) -> Figure | None:
    return _trajectory(audit, "gamma", "discount factor γ", "guaranteed floor")


def radius(audit: Audit) -> Figure | None:
    return _trajectory(audit, "rho", "spectral radius ρ(A − BKC)", "bound of Lemma B.3")


def _trajectory(audit: Audit, column: str, label: str, bound: str) -> Figure | None:
    table = audit.trajectory
    if table.empty:
        return None
    figure, (axes,) = new_figure()
    axes.plot(
        table.iteration,
        table[column],
        color=COLOURS["measured"],
        marker="." if len(table) < 40 else "",
        label="the run",
    )
    if table[f"{column}_bound"].notna().any():
        axes.plot(table.iteration, table[f"{column}_bound"], "--", color=COLOURS["printed"], label=bound)
    axes.axhline(1, color=GREY, lw=0.8)
    axes.set(xlabel="outer iteration", ylabel=label)
    axes.legend()
    return figure


def gradient_error(audit: Audit) -> Figure | None:
    table = audit.gradient_errors
    table = table[(table.gamma == table.gamma.max()) & (table.median_error > 0)]
    if table.empty:
        return None
    figure, (axes,) = new_figure()
    for form in ("printed", "sharpened"):
        axes.plot(
            table.N_e, np.log10(table[f"{form}_bound"]), "--", color=COLOURS[form], label=f"{form} bound"
        )
    axes.plot(
        table.N_e, np.log10(table.largest_error), "o-", color=COLOURS["measured"], label="largest measured"
    )
    axes.set(
        xscale="log",
        xlabel="rollout pairs $N^e$",
        ylabel=rf"$\log_{{10}}$ error at γ = {table.gamma.max():.3g}",
    )
    axes.legend()
    return figure


def looseness(audit: Audit) -> Figure | None:
    table = audit.claims
    names = list(dict.fromkeys(table.id))
    figure, (axes,) = new_figure(size=(9.6, 0.22 * len(names) + 1))
    measured = table[table.verdict.isin(["holds", "violated"]) & table.worst_ratio.notna()]
    places = measured.looseness_log10.fillna(_FARTHEST).clip(-_FARTHEST, _FARTHEST)
    for form, (marker, size) in MARKERS.items():
        rows = measured.form == form
        axes.plot(
            places[rows],
            measured.id[rows].map(names.index),
            marker,
            ms=size,
            color=COLOURS[form],
            label=form,
            ls="",
        )
    for name in set(names) - set(measured.id):
        axes.text(
            0.1,
            names.index(name),
            table.verdict[table.id == name].iloc[0].replace("_", " "),
            color=GREY,
            va="center",
            fontsize=8,
        )
    axes.set_xscale("symlog", linthresh=1)
    low = min(-0.3, 1.3 * places.min())
    ticks = [tick for tick in (-10, -3, -1, 0, 1, 3, 10, 30, _FARTHEST) if tick >= low]
    axes.set_xticks(ticks, [f"≥ {tick}" if tick == _FARTHEST else str(tick) for tick in ticks])
    axes.axvspan(low, 0, color="red", alpha=0.08, lw=0)
    axes.set_yticks(range(len(names)), names, fontsize=9, parse_math=False)
    axes.set(
        xlim=(low, 1.3 * _FARTHEST),
        ylim=(len(names) - 0.4, -0.6),
        xlabel="orders of magnitude between the two sides; below 0 is a violation",
    )
    axes.legend(loc="upper right")
    return figure


def gain_map(audit: Audit) -> Figure | None:
    plant, certified = audit.plant, audit.stabilizability.gain
    side = int(min(120, (_MAP_WORK / plant.n**3) ** 0.5))
    if plant.m * plant.p != 2 or side < 12:
        return None
    gains = [0 * audit.run.gain, *(stage.gain for stage in audit.run.stages), audit.run.gain]
    path = np.array(gains).reshape(-1, 2)
    shown = path if certified is None else np.vstack([path, certified.ravel()])
    low, high = shown.min(axis=0), shown.max(axis=0)
    room = np.where(high > low, 0.5 * (high - low), 1.0)
    first, second = np.meshgrid(*np.linspace(low - room, high + room, side).T)
    grid = np.stack([first, second], axis=-1).reshape(side, side, plant.m, plant.p)
    radii = np.array(
        [
            np.abs(np.linalg.eigvals(np.nan_to_num(plant.A - plant.B @ row @ plant.C))).max(axis=1)
            for row in grid
        ]
    )
    figure, (axes,) = new_figure()
    if radii.min() < 1:
        axes.contourf(first, second, radii, [0, 1], colors=[COLOURS["sharpened"]], alpha=0.35)
    if radii.min() < radii.max() < np.inf:
        axes.clabel(axes.contour(first, second, radii, 6, colors=GREY, linewidths=0.5), fontsize=7)
    axes.plot(*path.T, color=COLOURS["measured"], lw=1, label="path from K = 0")
    axes.plot(*path[-1], "o", color=COLOURS["repaired"], label="final gain")
    if certified is not None:
        axes.plot(*certified.ravel(), "*", ms=9, color=COLOURS["printed"], label="certified gain")
    region = Patch(color=COLOURS["sharpened"], alpha=0.35, lw=0, label="stabilizing")
    axes.legend(handles=[region, *axes.get_legend_handles_labels()[0]], fontsize=8)
    axes.set(xlabel="first entry of K", ylabel="second entry of K")
    return figure
