"""stabilize(): the one place where a Plant is wrapped for a learner."""

from typing import Any

from sofverify.errors import check_choice
from sofverify.learn import METHODS, Run, learn
from sofverify.plant import Plant
from sofverify.plant.discount import initial_discount
from sofverify.progress import Progress, silent
from sofverify.simulate import Simulator


def stabilize(
    system: Plant | Simulator,
    method: str = "adaptive",
    seed: int = 0,
    max_rollouts: int | None = None,
    *,
    max_steps: int | None = None,
    cost_floor: float | None = None,
    risk: float = 1e-6,
    starts: str = "gaussian",
    progress: Progress = silent,
    **settings: Any,
) -> Run:
    """Learn a gain for u = −Ky from rollouts alone.

    Parameters
    ----------
    system : Plant or Simulator
    method : {"adaptive", "guarded", "paper"}
    seed : int
    max_rollouts, max_steps : int, optional
        The budget, which is never passed. Each method has its own default.
    cost_floor : float, optional
        ℓ₀, with ℓ₀I ⪯ Q. By default it comes from a plant's Q and R, and is 1 for a simulator.
    risk : float
        The allowed chance that a run says ``stabilized`` of an unstable loop.
    starts : {"gaussian", "sphere"}
        The initial states, when ``system`` is a plant.
    progress : callable, optional
        Called with a job's name and the share done.
    **settings
        Fields of `PaperSettings` or `GuardedSettings`.

    Returns
    -------
    Run

    Raises
    ------
    SimulatorError, Interrupted
        When the simulator fails, and on Ctrl-C. Both carry the run so far as ``run``.
    """
    check_choice("method", method, METHODS)
    if isinstance(system, Plant):
        from sofverify.simulate.linear import LinearSimulator

        plant, names = system, METHODS[method].setting_names
        system = LinearSimulator(plant, seed, starts)
        settings = {**{name: value for name, value in plant.suggested if name in names}, **settings}
        if method == "paper" and "gamma0" not in settings:
            settings["gamma0"] = min(METHODS[method].settings.gamma0, initial_discount(plant))
        elif "gamma0" in names and settings.get("gamma0") is not None:
            initial_discount(plant, settings["gamma0"])
        cost_floor = plant.weight_range[0] if cost_floor is None else cost_floor
    floor = 1.0 if cost_floor is None else cost_floor
    return learn(system, method, seed, max_rollouts, max_steps, floor, risk, progress, **settings)
