"""What a claim sees: one plant at one gain and discount factor."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from sofverify.arrays import Array
from sofverify.claims.algebra import norm, sqrt
from sofverify.claims.bounds import Rounded, plant_inputs
from sofverify.claims.case import Case
from sofverify.claims.registry import require
from sofverify.oracle.cost import Change, Evaluation
from sofverify.oracle.local import local_sizes
from sofverify.theory import Constants

_SHARED = {"A", "B", "C", "Q", "R", "K", "F", "W", "M", "P", "Sigma", "E", "S"}
_SHARED |= {"gamma", "closed_loop", "cost", "gradient", "rho", "slope", "stable"}


class Site(Evaluation):
    """An `Evaluation` with what `Point` needs besides. `ExactSite` is its twin in ball arithmetic."""

    @cached_property
    def inputs(self) -> dict[str, Any]:
        return plant_inputs(self.plant)

    @cached_property
    def sizes(self) -> dict[str, Any]:
        return {name: float(size) for name, size in local_sizes(self.plant, self.K, self.gamma).items()}

    def elsewhere(self, K: Array, gamma: float) -> "Site":
        return Site(self.plant, K, gamma)

    def constants(self, form: str, inputs: dict[str, Any]) -> Any:
        return Rounded(Constants(form, inputs))


@dataclass(frozen=True, eq=False)
class Move:
    """A step K → K′, and the changes that it causes: ``cost`` is J(K′) − J(K), and so on."""

    step: Array
    cost: Any
    P: Array
    Sigma: Array
    gradient: Array


class Point:
    """A gain with finite cost. The audit and the search fill it with floats, `verify` with balls.

    Attributes
    ----------
    A, B, C, Q, R, K : ndarray
    gamma : number
    F, closed_loop, M, W : ndarray
        KC, A − BKC, √γ(A − BKC) and Q + FᵀRF.
    P, Sigma, S, E, gradient : ndarray
        P = W + MᵀPM, Σ = I + MΣMᵀ, S = R + γBᵀPB, E = SF − γBᵀPA and ∇J = 2EΣCᵀ.
    cost, rho : number
        J = tr P and ρ(A − BKC).
    n, m, p, t : int
        The sizes, and a time of at least 1 that varies from case to case.
    """

    def __init__(self, site: Any, case: Case) -> None:
        self.site, self.case, self.t = site, case, case.t
        self.n, (self.m, self.p) = len(site.A), site.K.shape
        self.moves: dict[Any, Move] = {}
        self._bounds: dict[str, Constants] = {}

    def __getattr__(self, name: str) -> Any:
        if name not in _SHARED:
            raise AttributeError(f"a Point has no {name!r}; it has {', '.join(sorted(_SHARED))}")
        return getattr(self.site, name)

    @property
    def state_feedback(self) -> bool:
        """Whether C = I."""
        return np.array_equal(self.C, np.eye(self.n))

    @property
    def direction(self) -> Array:
        """A gain-shaped matrix of Frobenius norm 1 that varies from case to case."""
        require(norm(self.case.step, "fro") > 0, "the step is zero")
        return self.case.step / norm(self.case.step, "fro")

    def bounds(self, form: str) -> Constants:
        """The constants with ν = J, the tightest sublevel that holds K."""
        if form not in self._bounds:
            case, J = self.case, self.cost
            inputs = {
                **self.site.inputs,
                **(self.site.sizes if form == "sharpened" else {}),
                **{"nu": J, "nu0": J, "J_hat": case.estimate_ratio * J, "J_bar": case.j_bar_ratio * J},
                **{"zeta": case.zeta, "epsilon": case.epsilon, "gamma0": case.gamma0, "t": case.t},
                **{"d": sqrt(case.d_ratio**2 * self.n), "delta0": 0.01, "delta1": 0.01},
            }
            self._bounds[form] = self.site.constants(form, inputs)
        return self._bounds[form]

    def move(self, within: Any, kind: Literal[2, "fro"] = 2) -> Move:
        """A neighbour K′ with ‖K′ − K‖ ≤ ``within``, which varies from case to case."""
        key = (within if isinstance(within, float) else object(), kind)
        if key not in self.moves:
            step = self.case.step
            if self.case.relative:
                step = step * (within * norm(step) / norm(step, kind))
            require(0 < norm(step, kind) <= within, "the step is not within the radius")
            self.moves[key] = self.move_by(step)
        return self.moves[key]

    def move_by(self, step: Array) -> Move:
        """The neighbour K + ``step``. If that is not stabilizing, every change is infinite."""
        change: Change = self.site.change(step)
        return Move(step, change.cost, change.P, change.Sigma, change.gradient)

    def at(self, gain: Array | None = None, gamma: Any = None) -> "Point":
        """The same plant at another gain or discount factor; its ``cost`` may be infinite."""
        site = self.site.elsewhere(self.K if gain is None else gain, self.gamma if gamma is None else gamma)
        return Point(site, self.case)
