"""An estimate of J̄, from the path of local minimizers that starts at K = 0."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from sofverify.arrays import Array
from sofverify.oracle.cost import Evaluation
from sofverify.oracle.descent import Descent
from sofverify.oracle.lyapunov import solve_seconds
from sofverify.plant import Plant
from sofverify.progress import Progress, silent

_NOMINAL_SECONDS = 8.0


@dataclass(frozen=True, eq=False)
class MinimizerPath:
    """Where exact descent leads as γ rises to 1.

    J̄ bounds the cost of every ε-stationary gain, and this path meets only some of them. So
    ``largest_cost`` is a lower estimate of J̄, never a bound.
    """

    ending: Literal["complete", "blows_up", "unfinished"]
    gamma: float
    gain: Array
    largest_cost: float

    @property
    def j_bar(self) -> float:
        return math.inf if self.ending == "blows_up" else self.largest_cost

    @property
    def note(self) -> str:
        return {
            "complete": "a lower estimate: the largest cost along the path of minimizers",
            "blows_up": f"estimated as infinite: the minimizers' cost blows up near γ = {self.gamma:.4g}",
            "unfinished": (
                f"a lower estimate: the path of minimizers was followed only to γ = {self.gamma:.4g}"
            ),
        }[self.ending]


def follow_minimizers(plant: Plant, gamma0: float, progress: Progress = silent) -> MinimizerPath:
    """Minimize J at γ₀, raise γ halfway to where the gain would stop stabilizing, and repeat."""
    allowed = max(120, _NOMINAL_SECONDS / solve_seconds(plant.n))
    descent, gamma, largest = Descent(np.zeros(plant.m * plant.p)), gamma0, 0.0

    def log_cost(discount: float, x: Array) -> tuple[float, Array]:
        at = Evaluation(plant, x.reshape(plant.m, plant.p), discount)
        return math.log(at.cost), at.gradient.ravel() / at.cost

    with np.errstate(all="ignore"):
        for _ in range(1000):
            steps = int(min(200, max(4, allowed / 30)))
            descent.minimize(partial(log_cost, gamma), steps, 1e-9 if gamma == 1 else 1e-4)
            at = Evaluation(plant, descent.x.reshape(plant.m, plant.p), gamma)
            if at.accuracy > 1e-2:
                break
            largest = max(largest, at.cost)
            margin = 1 - gamma * at.rho**2
            if gamma == 1:
                return MinimizerPath("complete", gamma, at.K, largest)
            if margin < 1e-8:
                # Only a gain that is really stationary shows that no finite J̄ exists.
                stuck = descent.minimize(partial(log_cost, gamma), steps, 1e-9) > math.log(at.cost) - 0.1
                if stuck:
                    return MinimizerPath("blows_up", gamma, at.K, largest)
            progress("estimating J̄", descent.evaluations / allowed)
            if descent.evaluations > allowed:
                break
            gamma = min(1.0, gamma / max(0.5, 1 - margin / 2))
    return MinimizerPath("unfinished", gamma, at.K, largest or Evaluation(plant, 0 * at.K, gamma0).cost)
