"""The user's choices that the formulas depend on."""

import math
from dataclasses import dataclass

from sofverify.errors import InputError, check_fraction, check_positive

LARGEST_DELTA0 = math.exp(-2) / 2


@dataclass(frozen=True)
class Settings:
    """Parameters of the theory. None means that the value is taken from the plant.

    Attributes
    ----------
    epsilon : float
        The gradient accuracy ε.
    delta0, delta1 : float
        The failure probabilities of one gradient estimate and one cost estimate.
    confidence : float, optional
        A wanted success probability of the whole run; δ₀ and δ₁ are then solved for.
    zeta, gamma0 : float, optional
        ζ and γ₀: those that come with the plant, else 0.9 and 1/(2ρ(A)²).
    nu : float, optional
        The sublevel ν of the constants; J at γ₀ and K = 0 by default.
    j_bar : float, optional
        J̄; estimated by default.
    radius : float, optional
        The bound d on initial states; √n by default.
    """

    epsilon: float = 1.0
    delta0: float = 0.01
    delta1: float = 0.01
    confidence: float | None = None
    zeta: float | None = None
    gamma0: float | None = None
    nu: float | None = None
    j_bar: float | None = None
    radius: float | None = None

    def __post_init__(self) -> None:
        for name in ("epsilon", "nu", "j_bar", "radius"):
            if getattr(self, name) is not None:
                check_positive(name, getattr(self, name))
        for name in ("delta0", "delta1", "confidence", "zeta", "gamma0"):
            if getattr(self, name) is not None:
                check_fraction(name, getattr(self, name))
        if self.delta0 >= LARGEST_DELTA0:
            raise InputError(
                f"delta0 is {self.delta0:g}. Lemma 5 needs it below e⁻²/2 = {LARGEST_DELTA0:.4f}."
            )
