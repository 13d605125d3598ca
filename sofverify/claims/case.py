"""Everything that a claim may depend on, beside the plant."""

from dataclasses import dataclass

from sofverify.arrays import Array
from sofverify.claims.registry import require


@dataclass(frozen=True, eq=False)
class Case:
    """A gain and a discount factor, with a value for each of the lemmas' other variables.

    Attributes
    ----------
    gain, gamma
        K and γ.
    step : ndarray
        K′ − K. If ``relative``, it has a spectral norm below 1, and is scaled to each claim's radius.
    t : int
        A time or a horizon.
    estimate_ratio, j_bar_ratio, d_ratio : float
        Ĵ/J, J̄/J and d/√n.
    """

    gain: Array
    gamma: float
    step: Array
    relative: bool = True
    t: int = 1
    estimate_ratio: float = 1.0
    j_bar_ratio: float = 1.0
    d_ratio: float = 1.0
    zeta: float = 0.5
    epsilon: float = 1.0
    gamma0: float = 0.5

    def check(self, open_loop_radius: float = 0) -> None:
        """The paper's standing assumptions on these variables. Raises `Unmet`."""
        require(0 < self.gamma <= 1 and 0 < self.zeta < 1, "γ or ζ is out of range")
        require(0 < self.gamma0 < 1 and self.gamma0 * open_loop_radius**2 < 1, "γ₀ is out of range")
        require(
            self.epsilon > 0 and self.estimate_ratio > 0 and 1 <= self.t <= 10**6, "ε, Ĵ or t is out of range"
        )
        require(self.j_bar_ratio >= 1 and self.d_ratio >= 1, "J̄ is below J, or d is below √n")


SCALARS = ("gamma", "estimate_ratio", "j_bar_ratio", "d_ratio", "zeta", "epsilon", "gamma0")
"""The real-valued fields of a `Case`."""
