"""The truth along a run: exact costs at each outer iteration, and the sharpened rollout budget."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sofverify.arrays import Array
from sofverify.claims.calibration import Calibration
from sofverify.claims.registry import require
from sofverify.learn import Run, Stage
from sofverify.oracle.cost import Evaluation
from sofverify.oracle.local import local_sizes
from sofverify.oracle.lyapunov import Lyapunov, solve_seconds
from sofverify.theory.evaluate import ARRAYS, wide
from sofverify.theory.forms import LOCAL_NAMES

_NOMINAL_SECONDS = 12.0


@dataclass(frozen=True, eq=False)
class TrueStage:
    """A stage with J at γₖ before and after its inner loop, and ρ(A − BKC) after."""

    stage: Stage
    first_gain: Array
    cost_before: float
    cost: float
    rho: float

    @property
    def estimate_is_close(self) -> bool:
        return abs(self.stage.cost_estimate / self.cost - 1) <= 0.5


class Trace:
    def __init__(self, calibration: Calibration, run: Run) -> None:
        self.calibration, self.run, self.plant = calibration, run, calibration.plant
        self._solves = int(_NOMINAL_SECONDS / solve_seconds(self.plant.n))

    @property
    def follows_paper(self) -> bool:
        """Whether γ rose by the paper's rule."""
        return self.run.method in ("paper", "guarded")

    @cached_property
    def stages(self) -> list[TrueStage]:
        """The run's stages; on a large plant, only the first ones."""
        found, gain = [], self.calibration.start.K
        for stage in self.run.stages[: max(4, self._solves // 2)]:
            after = Evaluation(self.plant, stage.gain, stage.gamma)
            before = after if np.array_equal(gain, stage.gain) else Evaluation(self.plant, gain, stage.gamma)
            found.append(TrueStage(stage, gain, before.cost, after.cost, after.rho))
            gain = stage.gain
        return found

    @cached_property
    def j_bar(self) -> float:
        """J̄, raised to cover the costs at which the run's inner loops stopped."""
        return max([self.calibration.j_bar, *(true.cost for true in self.stages if true.cost < np.inf)])

    @cached_property
    def sharpened(self) -> list[dict[str, Any]]:
        """Per stage, the worst of each sharpened constant over its gains. Raises `Unmet` with the reason."""
        stages = self.run.stages
        require(self.run.method == "guarded", "the sharpened budget is summed along a guarded run")
        require(self.run.status == "stabilized", "the run did not reach γ = 1", "inconclusive")
        gains = np.array([gain for stage in stages for gain in stage.visited])
        gammas = np.array([stage.gamma for stage in stages for _ in stage.visited])
        require(len(gains) <= self._solves, "the run visits too many gains to solve at each", "inconclusive")
        plant, parts = self.plant, []
        chunk = max(1, 200_000 // plant.n**2)
        for first in range(0, len(gains), chunk):
            K, gamma = gains[first : first + chunk], gammas[first : first + chunk]
            loops = np.sqrt(gamma)[:, None, None] * (plant.A - plant.B @ K @ plant.C)
            require(Lyapunov(loops).stable, "the run left the stable set on its way", "inconclusive")
            parts.append(local_sizes(plant, K, gamma))
        sizes = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        deltas = {
            name: max(float(value), 1e-300) for name, value in self.calibration.deltas("sharpened").items()
        }
        bounds = self.calibration.overall("sharpened").using(ARRAYS).at(**deltas, **sizes)
        firsts = np.cumsum([0, *(len(stage.visited) for stage in stages[:-1])])
        with np.errstate(all="ignore"):
            worst = {
                name: (np.minimum if name in ("varrho", "D", "eta", "r") else np.maximum).reduceat(
                    getattr(bounds, name), firsts
                )
                for name in ("nu", *LOCAL_NAMES)
                if name != "M"
            }
        require(
            all(np.isfinite(row).all() for row in worst.values()), "a local bound overflows", "inconclusive"
        )
        return [{name: float(row[k]) for name, row in worst.items()} for k in range(len(stages))]

    @cached_property
    def sharpened_total(self) -> Any:
        start = self.calibration.overall("sharpened")
        return wide.fsum(start.at(**worst).stage_budget for worst in self.sharpened)
