"""The Plant value."""

from dataclasses import dataclass, fields
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sofverify.arrays import Array, frozen, spectral_radius
from sofverify.errors import InputError, check_positive
from sofverify.plant.matrices import channel_matrix, gain_matrix, state_matrix, weight_matrix


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Plant:
    """A validated, immutable plant x⁺ = Ax + Bu, y = Cx, to be closed by u = −Ky.

    Two plants are equal when their matrices and time bases are.

    Parameters
    ----------
    A, B, C : array_like
        The model. A flat B or C is read the one way it fits; no C means state feedback.
    Q, R : array_like, optional
        Positive definite weights of the stage cost xᵀQx + uᵀRu; identities by default.
        A scalar is a multiple of the identity and a vector is a diagonal.
    continuous : bool
        Whether the model is ẋ = Ax + Bu.
    dt : float, optional
        The sampling time of a discrete plant, where it is known.
    name : str
        The name in reports.
    notices : tuple of str
        What was assumed while the plant was read.
    suggested : tuple of (str, float)
        Learner settings that come with the plant, used where the caller gives none.

    Raises
    ------
    InputError
        On a wrong shape, an entry that is not finite, or a weight that is not positive definite.

    Examples
    --------
    >>> Plant([[1.5]], [[1.0]], [[1.0]]).spectral_radius([[1.0]])
    0.5
    """

    A: Array
    B: Array
    C: Array
    Q: Array
    R: Array
    continuous: bool
    dt: float | None
    name: str
    notices: tuple[str, ...]
    suggested: tuple[tuple[str, float], ...]

    def __init__(
        self,
        A: ArrayLike,
        B: ArrayLike,
        C: ArrayLike | None = None,
        Q: ArrayLike | None = None,
        R: ArrayLike | None = None,
        *,
        continuous: bool = False,
        dt: float | None = None,
        name: str = "plant",
        notices: tuple[str, ...] = (),
        suggested: tuple[tuple[str, float], ...] = (),
    ) -> None:
        A = state_matrix(A)
        B = channel_matrix("B", B, len(A), state_axis=0)
        if C is None:
            C = np.eye(len(A))
            notices = (*notices, "No C was given, so every state is measured (state feedback, C = I).")
        C = channel_matrix("C", C, len(A), state_axis=1)
        Q = weight_matrix("Q", Q, len(A), "state")
        R = weight_matrix("R", R, B.shape[1], "input")
        if dt is not None:
            check_positive("dt", dt)
            if continuous:
                raise InputError("A continuous plant has no dt. Use Plant(..., continuous=True).sampled(dt).")
        values = (*map(frozen, (A, B, C, Q, R)), bool(continuous), dt, str(name), tuple(notices), suggested)
        for field, value in zip(fields(self), values, strict=True):
            object.__setattr__(self, field.name, value)

    @classmethod
    def from_control(cls, system: Any, Q: ArrayLike | None = None, R: ArrayLike | None = None) -> "Plant":
        """The plant of a python-control or scipy.signal system, in that system's time base.

        Parameters
        ----------
        system : StateSpace, TransferFunction, lti or dlti
            Its D must be zero.
        Q, R : array_like, optional
        """
        from sofverify.plant.readers.systems import system_variables
        from sofverify.plant.variables import build_plant

        return build_plant({**system_variables(system), "Q": Q, "R": R}, "plant", None, False, False)

    def to_control(self, gain: ArrayLike | None = None) -> Any:
        """A python-control system: the plant, or with a gain the closed loop from v to y under u = v − Ky.

        Parameters
        ----------
        gain : array_like of shape (m, p), optional
        """
        try:
            import control
        except ImportError:
            raise InputError(
                'This needs python-control. In the checkout, run: pip install ".[control]"'
            ) from None
        A = self.A if gain is None else self.closed_loop(gain)
        return control.ss(A, self.B, self.C, 0, 0 if self.continuous else self.dt or True)

    @property
    def n(self) -> int:
        """The number of states."""
        return len(self.A)

    @property
    def m(self) -> int:
        """The number of inputs."""
        return self.B.shape[1]

    @property
    def p(self) -> int:
        """The number of outputs."""
        return len(self.C)

    @property
    def reading(self) -> str:
        """The time base in words."""
        if self.continuous:
            return "continuous time"
        return "discrete time" if self.dt is None else f"discrete time, dt = {self.dt:g}"

    @cached_property
    def weight_range(self) -> tuple[float, float]:
        """ℓ₀ and ℓ₁: the smallest and the largest eigenvalue of Q and R."""
        eigenvalues = np.concatenate([np.linalg.eigvalsh(self.Q), np.linalg.eigvalsh(self.R)])
        return float(eigenvalues.min()), float(eigenvalues.max())

    @cached_property
    def channel_norms(self) -> tuple[float, float]:
        """‖B‖ and ‖C‖."""
        return float(np.linalg.norm(self.B, 2)), float(np.linalg.norm(self.C, 2))

    def closed_loop(self, gain: ArrayLike) -> Array:
        """A − BKC."""
        with np.errstate(all="ignore"):
            return self.A - self.B @ gain_matrix(gain, self.m, self.p) @ self.C

    def spectral_radius(self, gain: ArrayLike | None = None) -> float:
        """ρ(A − BKC), or ρ(A) without a gain."""
        return spectral_radius(self.A if gain is None else self.closed_loop(gain))

    def sampled(self, dt: float) -> "Plant":
        """This continuous plant behind a zero-order hold. Q and R stay, as weights per sample.

        Parameters
        ----------
        dt : float
            The sampling time.
        """
        from scipy.linalg import expm

        check_positive("dt", dt)
        if not self.continuous:
            raise InputError("The plant is already discrete. Only a continuous plant can be sampled.")
        with np.errstate(all="ignore"):
            held = expm(dt * np.block([[self.A, self.B], [np.zeros((self.m, self.n + self.m))]]))
        if not np.isfinite(held).all():
            raise InputError(f"Sampling at dt = {dt:g} overflows. Choose a shorter dt.")
        notice = f"Read as continuous time and sampled with a zero-order hold at dt = {dt:g}."
        return self.replace(
            A=held[: self.n, : self.n],
            B=held[: self.n, self.n :],
            continuous=False,
            dt=float(dt),
            notices=(*self.notices, notice),
            suggested=(),
        )

    def require_discrete(self) -> None:
        """Raise `InputError` if the plant is continuous."""
        if self.continuous:
            raise InputError(
                f"{self.name} is a continuous plant, and only decide works on one. "
                "Sample it with --dt T, or plant.sampled(T) in Python."
            )

    def replace(self, **changes: Any) -> "Plant":
        """A copy with some fields changed, validated again."""
        return Plant(**{**self._fields(), **changes})

    def to_dict(self) -> dict[str, Any]:
        """The plant as JSON-ready values, which `load_plant` reads back."""
        matrices = {name: getattr(self, name).tolist() for name in "ABCQR"}
        dt = 0 if self.continuous else self.dt or -1
        return {"name": self.name, "reading": self.reading, "dt": dt, "notices": self.notices, **matrices}

    def _fields(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def _key(self) -> tuple[Any, ...]:
        matrices = (getattr(self, name).tobytes() for name in "ABCQR")
        return (self.n, self.continuous, self.dt, *matrices)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plant) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        # Plain pickling would hand back writable arrays.
        return partial(Plant, **self._fields()), ()

    def __repr__(self) -> str:
        return f"<Plant {self.name!r}: n={self.n}, m={self.m}, p={self.p}, {self.reading}>"


def check_plant(value: object) -> None:
    if not isinstance(value, Plant):
        raise InputError("Pass a Plant: see Plant(A, B, C), load_plant and Plant.from_control.")
