"""The LMI conditions for static output feedback. Each is only necessary or only sufficient.

No solver status is trusted: a condition holds only if the matrix or gain that came back passes a
recheck, and otherwise it is ``unknown``.
"""

import contextlib
import sys
import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.linalg import null_space, orth

from sofverify.arrays import Array
from sofverify.oracle.deadline import Deadline, OutOfTime
from sofverify.oracle.scaling import Scaled

LARGEST_ORDER = 10
_ITERATIONS = 6
_IMPORT_SECONDS = 2.0
_ROLES = {
    "stabilizability": "necessary",
    "detectability": "necessary",
    "linear_sof": "sufficient",
    "cone_complementarity": "sufficient",
}


@dataclass(frozen=True)
class Condition:
    """One LMI condition. It ``fails`` only by an exact proof, and is ``skipped`` for size or time."""

    name: str
    role: str
    status: Literal["holds", "fails", "unknown", "skipped"]


def lmi_conditions(plant: Scaled, deadline: Deadline) -> tuple[list[Condition], list[Array]]:
    """The conditions, and the gains of the scaled plant that the sufficient ones gave."""
    results: dict[str, Array | None] = {}
    if len(plant.A) <= LARGEST_ORDER:
        with contextlib.suppress(OutOfTime), warnings.catch_warnings(action="ignore"):
            deadline.need(0 if "cvxpy" in sys.modules else _IMPORT_SECONDS)
            problems = _Problems(plant, deadline)
            for name in _ROLES:
                results[name] = getattr(problems, name)()
    conditions = [
        Condition(
            name, role, "skipped" if name not in results else "unknown" if results[name] is None else "holds"
        )
        for name, role in _ROLES.items()
    ]
    return conditions, [
        found for name, found in results.items() if _ROLES[name] == "sufficient" and found is not None
    ]


class _Problems:
    def __init__(self, plant: Scaled, deadline: Deadline) -> None:
        import cvxpy

        self.cp, self.plant, self.deadline = cvxpy, plant, deadline
        self.identity = np.eye(len(plant.A))
        # Bases of the channels' ranges keep the variables few and the matrix in linear_sof invertible.
        self.B, self.C = (orth(M) if M.any() else M[:, :1] for M in (plant.B, plant.C.T))
        self.C = self.C.T
        self.sides = (plant.A, null_space(self.B.T)), (plant.A.T, null_space(self.C))

    def stabilizability(self) -> Array | None:
        return self._one_side(0)

    def detectability(self) -> Array | None:
        return self._one_side(1)

    def linear_sof(self) -> Array | None:
        """Crusius and Trofino: with MC = CW, the product KCW = NC is linear."""
        cp, (p, m) = self.cp, (len(self.C), self.B.shape[1])
        W, N, M = self._symmetric(), cp.Variable((m, p)), cp.Variable((p, p))
        stable = self._stable(self.plant.A @ W - self.B @ N @ self.C, W, self.identity)
        if not self._solve(
            cp.Problem(cp.Minimize(cp.trace(W)), [W >> self.identity, M @ self.C == self.C @ W, stable])
        ):
            return None
        return self._rechecked(N.value @ np.linalg.pinv(M.value))

    def cone_complementarity(self) -> Array | None:
        """El Ghaoui, Oustry and AitRami: drive the two necessary conditions' matrices toward XY = I."""
        cp, X, Y = self.cp, self._symmetric(), self._symmetric()
        weights = [cp.Parameter(X.shape, value=self.identity) for _ in range(2)]
        constraints = [cp.bmat([[X, self.identity], [self.identity, Y]]) >> 0]
        constraints += self._decreases(0, X, 1e-3) + self._decreases(1, Y, 1e-3)
        problem = cp.Problem(cp.Minimize(cp.trace(weights[0] @ X + weights[1] @ Y)), constraints)
        for _ in range(_ITERATIONS):
            if not self._solve(problem):
                break
            weights[0].value, weights[1].value = Y.value, X.value
            if self._passes(1, np.linalg.pinv(X.value)):
                K, room = cp.Variable((self.B.shape[1], len(self.C))), cp.Variable()
                stable = self._stable(
                    (self.plant.A - self.B @ K @ self.C) @ X.value, X.value, room * self.identity
                )
                if self._solve(cp.Problem(cp.Maximize(room), [stable, room <= 1])):
                    return self._rechecked(K.value)
        return None

    def _one_side(self, side: int) -> Array | None:
        X = self._symmetric()
        constraints = [X >> self.identity, *self._decreases(side, X, 1.0)]
        solved = self._solve(self.cp.Problem(self.cp.Minimize(self.cp.trace(X)), constraints))
        return X.value if solved and self._passes(side, X.value) else None

    def _change(self, side: int, X: Any) -> Any:
        """The Lyapunov function's change in the directions that feedback cannot affect."""
        A, free = self.sides[side]
        return free.T @ (A @ X + X @ A.T if self.plant.continuous else A @ X @ A.T - X) @ free

    def _decreases(self, side: int, X: Any, rate: float) -> list[Any]:
        order = self.sides[side][1].shape[1]
        return [self._change(side, X) << -rate * np.eye(order)] if order else []

    def _passes(self, side: int, X: Array) -> bool:
        noise = 1e-12 * np.abs(X).max()
        return bool(
            (np.linalg.eigvalsh(X) > noise).all()
            and (np.linalg.eigvalsh(self._change(side, X)) < -noise).all()
        )

    def _stable(self, product: Any, W: Any, room: Any) -> Any:
        """The Lyapunov inequality for the loop with (A − BKC)W = product."""
        if self.plant.continuous:
            return product + product.T << -room
        return self.cp.bmat([[W - room, product], [product.T, W]]) >> 0

    def _rechecked(self, K: Array) -> Array | None:
        gain = np.linalg.pinv(self.plant.B) @ self.B @ K @ self.C @ np.linalg.pinv(self.plant.C)
        return gain if self.plant.loop_excess(gain) < -1e-12 else None

    def _symmetric(self) -> Any:
        return self.cp.Variable(self.identity.shape, symmetric=True)

    def _solve(self, problem: Any) -> bool:
        self.deadline.need(0.05)
        try:
            problem.solve(solver="CLARABEL", time_limit=self.deadline.remaining, max_iter=40)
        except BaseException as error:
            # Clarabel reports a numerical breakdown as a Rust panic, which is no Exception.
            if isinstance(error, KeyboardInterrupt | SystemExit):
                raise
            return False
        return all(x.value is not None and np.isfinite(x.value).all() for x in problem.variables())
