"""Run a learner by name, and turn however it ends into a Run."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from sofverify.arrays import frozen
from sofverify.errors import InputError, check_choice, check_count, check_fraction, check_positive
from sofverify.learn.adaptive import AdaptiveSettings, run_adaptive
from sofverify.learn.evidence import Evidence
from sofverify.learn.guarded import GuardedSettings, run_guarded
from sofverify.learn.meter import BudgetSpent, Meter
from sofverify.learn.paper import PaperSettings, run_paper
from sofverify.learn.run import Ending, Interrupted, Run, SimulatorError, Status
from sofverify.progress import Progress, silent
from sofverify.simulate.protocol import Simulator


@dataclass(frozen=True)
class Method:
    """A learner, the class of its settings, and its default budget."""

    run: Callable[[Meter, Evidence, float, Any], Ending]
    settings: Any
    max_rollouts: int
    max_steps: int

    @property
    def setting_names(self) -> list[str]:
        return [field.name for field in fields(self.settings)]


METHODS = {
    "adaptive": Method(run_adaptive, AdaptiveSettings, 20_000, 200_000_000),
    "guarded": Method(run_guarded, GuardedSettings, 2_000_000, 500_000_000),
    "paper": Method(run_paper, PaperSettings, 10_000_000, 1_000_000_000),
}


def learn(
    simulator: Simulator,
    method: str,
    seed: int = 0,
    max_rollouts: int | None = None,
    max_steps: int | None = None,
    cost_floor: float = 1.0,
    risk: float = 1e-6,
    progress: Progress = silent,
    **settings: Any,
) -> Run:
    """Learn a gain from ``simulator``; `sofverify.stabilize` describes the arguments."""
    check_choice("method", method, METHODS)
    learner = METHODS[method]
    if not isinstance(simulator, Simulator):
        raise InputError("Pass a Plant, or a simulator with n_inputs, n_outputs and stage_costs.")
    for name in settings.keys() - learner.setting_names:
        raise InputError(
            f"The {method} learner has no setting {name}. It takes: "
            f"{', '.join(learner.setting_names) or 'none'}."
        )
    max_rollouts = learner.max_rollouts if max_rollouts is None else max_rollouts
    max_steps = learner.max_steps if max_steps is None else max_steps
    check_count("n_inputs", simulator.n_inputs)
    check_count("n_outputs", simulator.n_outputs)
    check_count("max_rollouts", max_rollouts)
    check_count("max_steps", max_steps)
    check_count("seed", seed, least=0)
    check_positive("cost_floor", cost_floor)
    check_fraction("risk", risk)
    chosen = learner.settings(**settings)

    meter = Meter(simulator, seed, max_rollouts, max_steps, progress)
    evidence = Evidence(meter, cost_floor, risk)

    def finish(status: Status, reason: str) -> Run:
        bound = evidence.risk if status == "stabilized" else None
        gain, stages = frozen(meter.best_gain), tuple(meter.stages)
        return Run(method, status, reason, gain, meter.rollouts, meter.steps, stages, bound)

    try:
        with np.errstate(all="ignore"):  # overflow is an ordinary outcome of a rollout
            return finish(*learner.run(meter, evidence, cost_floor, chosen))
    except BudgetSpent as spent:
        reached = f" at γ = {meter.stages[-1].next_gamma:.4g}" if meter.stages else ""
        return finish("budget_exhausted", f"The budget of {spent} ran out{reached}.")
    except SimulatorError as error:
        error.run = finish("stalled", str(error))
        raise
    except KeyboardInterrupt:
        interruption = Interrupted(f"Interrupted after {meter.rollouts:,} rollouts.")
        interruption.run = finish("budget_exhausted", str(interruption))
        raise interruption from None
