"""The paper's algorithms at exactly the prescribed parameters, where these can be run."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from sofverify.claims.point import Site
from sofverify.claims.registry import Trials, Unmet, require
from sofverify.claims.sampling import trials_for
from sofverify.claims.survey import Survey
from sofverify.learn.estimator import estimate_cost
from sofverify.learn.meter import BudgetSpent, Meter
from sofverify.learn.paper import PaperSettings, descend
from sofverify.theory import Constants
from sofverify.theory.evaluate import scientific, wide

_STEP_OVERHEAD = 8
_MOST_BATCHES = 20_000


def whole(size: Any) -> int:
    """A prescribed size, rounded up and at least 1."""
    return max(1, int(wide.ceil(size)))


def prescribed(survey: Survey, site: Site, bounds: Constants) -> PaperSettings:
    """The settings of one inner loop. Raises `Unmet`, with the size, if not even one estimate can be run."""
    size = (
        f"one gradient estimate needs Nᵉ = {scientific(bounds.N_e)} rollout pairs of "
        f"{scientific(bounds.tau_e)} steps"
    )
    require(
        2 * max(1, bounds.N_e) * max(1, bounds.tau_e) <= _affordable_steps(survey), f"{size}, too many to run"
    )
    noise = 1e-15 * site.K.size * (site.cost + np.abs(site.gradient * site.K).sum())
    require(
        noise / bounds.r < bounds.epsilon / 100, f"the radius r = {scientific(bounds.r)} is lost in rounding"
    )
    return PaperSettings(
        epsilon=float(bounds.epsilon),
        step=float(bounds.eta),
        smoothing=float(bounds.r),
        gradient_samples=whole(bounds.N_e),
        gradient_horizon=whole(bounds.tau_e),
        max_inner_steps=whole(min(bounds.M, _MOST_BATCHES)) + 1,
    )


def repeat(survey: Survey, trial: Callable[[Meter], float], delta: Any, note: str) -> Trials:
    """As many trials as the verdict needs, or as the effort allows."""
    from sofverify.simulate.linear import LinearSimulator

    steps = _affordable_steps(survey)
    ratios: list[float] = []
    meter = Meter(LinearSimulator(survey.plant, survey.seed, "sphere"), survey.seed, steps, steps)
    try:
        while len(ratios) < trials_for(float(delta)):
            ratios.append(trial(meter))
    except BudgetSpent:
        if not ratios:
            raise Unmet(f"one trial {note} takes more than {steps:,} steps, too many to run") from None
    return Trials(ratios, float(delta), note)


@dataclass(frozen=True)
class InnerLoop:
    """Where a prescribed inner loop ended. Theorem 1 says that ``ratio`` is at most 1."""

    site: Site
    ratio: float


def inner_loop(survey: Survey, meter: Meter, site: Site, bounds: Constants) -> InnerLoop:
    gain, steps, _ = descend(meter, site.K, site.gamma, prescribed(survey, site, bounds))
    if _MOST_BATCHES < steps <= bounds.M:
        raise BudgetSpent
    end = site.elsewhere(gain, site.gamma)
    return InnerLoop(end, max(steps / float(bounds.M), float(np.linalg.norm(end.gradient) / bounds.epsilon)))


def prescribed_estimate(meter: Meter, site: Site, bounds: Constants) -> float:
    """Ĵ at the prescribed N and τ."""
    if whole(bounds.N) * whole(bounds.tau) > meter.max_steps:
        raise BudgetSpent
    return estimate_cost(meter, site.K, site.gamma, whole(bounds.N), whole(bounds.tau))


def _affordable_steps(survey: Survey) -> int:
    plant = survey.plant
    return math.ceil(survey.effort / (plant.n * (plant.n + 2 * plant.m) + _STEP_OVERHEAD))
