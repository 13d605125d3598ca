"""The record of a learning run."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from sofverify.arrays import Array

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["stabilized", "stalled", "diverged", "budget_exhausted"]
Ending = tuple[Status, str]
"""How a learner ended, and why in words."""

_COLUMNS = ["gamma", "gain", "cost_estimate", "alpha", "inner_steps", "rollouts", "next_gamma"]


@dataclass(frozen=True, eq=False)
class Stage:
    """One outer iteration k.

    Attributes
    ----------
    gamma, next_gamma : float
        γₖ and γₖ₊₁.
    gain : ndarray
        Kₖ₊₁, where the inner loop at γₖ stopped.
    cost_estimate : float
        Ĵ at γₖ and that gain.
    alpha : float
        The update rate, with γₖ₊₁ = (1 + ζα)γₖ; ζ is 1 for the adaptive learner.
    inner_steps, rollouts : int
        Gain updates and rollouts within this iteration.
    visited : tuple of ndarray
        Every gain of the inner loop, from Kₖ to Kₖ₊₁. Only the guarded learner keeps them.
    """

    gamma: float
    gain: Array
    cost_estimate: float
    alpha: float
    inner_steps: int
    rollouts: int
    next_gamma: float
    visited: tuple[Array, ...] = ()

    def row(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _COLUMNS}


@dataclass(frozen=True, eq=False)
class Run:
    """What a learner found. The gain and the history are there under every status.

    Attributes
    ----------
    status : {"stabilized", "stalled", "diverged", "budget_exhausted"}
    reason : str
        Why it ended so.
    gain : ndarray
        The best gain, for u = −Ky.
    rollouts, steps : int
        All rollouts and time steps asked of the simulator, the final test included.
    stages : tuple of Stage
    risk : float or None
        With ``stabilized``, a bound on the chance that a run says so of an unstable loop.
        None where that guarantee does not apply.
    """

    method: str
    status: Status
    reason: str
    gain: Array
    rollouts: int
    steps: int
    stages: tuple[Stage, ...]
    risk: float | None

    @property
    def gamma(self) -> list[float]:
        """γ₀, γ₁, …, ending with the value after the last iteration."""
        return [stage.gamma for stage in self.stages] + [stage.next_gamma for stage in self.stages[-1:]]

    @property
    def history(self) -> "pd.DataFrame":
        """The stages as a table, one row per outer iteration."""
        import pandas as pd

        table = pd.DataFrame([stage.row() for stage in self.stages], columns=_COLUMNS)
        return table.rename_axis("iteration")

    def to_dict(self) -> dict[str, Any]:
        """The JSON object of ``sofverify stabilize``."""
        keys = ("method", "status", "reason", "gain", "rollouts", "steps", "gamma", "risk")
        return {**{key: getattr(self, key) for key in keys}, "history": [s.row() for s in self.stages]}

    def __repr__(self) -> str:
        return (
            f"<Run {self.status} by {self.method} after {self.rollouts} rollouts: K = {self.gain.tolist()}>"
        )


class SimulatorError(RuntimeError):
    """The simulator raised, or returned something that is not costs. ``run`` is the run so far."""

    run: Run


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during learning. ``run`` is the run so far."""

    run: Run
