"""What the constants bound, as measured on the plant. These are samples, never bounds."""

import math

import numpy as np

from sofverify.arrays import unit_directions
from sofverify.claims.point import Site
from sofverify.claims.survey import LARGEST_HESSIAN, Survey, steepest_directions
from sofverify.oracle.lyapunov import solve_seconds


def largest_on_ball(site: Site, radius: float, rng: np.random.Generator, count: int) -> tuple[float, float]:
    """The largest ‖∇J‖_F and ‖∇²J‖ at K and on the rim of its ball, along steep and random directions."""
    directions = [*steepest_directions(site), *unit_directions(rng, count, site.K.shape)][:count]
    steps = [sign * radius * d / np.linalg.norm(d, 2) for d in directions for sign in (1, -1)]
    sites = [site, *(site.elsewhere(site.K + step, site.gamma) for step in steps)]
    if not all(each.stable and np.isfinite(each.gradient).all() for each in sites):
        return math.nan, math.nan
    curvatures = [np.linalg.norm(each.hessian, 2) for each in sites if site.K.size <= LARGEST_HESSIAN]
    return max(float(np.linalg.norm(each.gradient)) for each in sites), float(
        max(curvatures, default=math.nan)
    )


def measured_constants(survey: Survey) -> dict[str, float]:
    """G, G⁰ and L on the sharpened ball at the start, and the run's own counts and costs."""
    start, run = survey.calibration.start, survey.run
    count = int(np.clip(1 / (solve_seconds(survey.plant.n) * min(start.K.size, LARGEST_HESSIAN)), 1, 8))
    radius = float(survey.calibration.at_site(start, "sharpened").D)
    with np.errstate(all="ignore"):
        slope, curvature = largest_on_ball(start, radius, survey.rng("ball"), count)
    measured = {"G": slope, "G0": slope, "L": curvature, "eta": 2 / curvature if curvature else math.nan}
    if run.stages:
        measured["M"] = max(stage.inner_steps for stage in run.stages)
        measured["nu_bar"] = max(true.cost_before for true in survey.trace.stages)
    if run.stages and run.status == "stabilized":
        measured |= {"k_prime": len(run.stages), "N_total": run.rollouts}
    return measured
