"""Everything that a claim may depend on, beside the plant."""

from dataclasses import dataclass

from sofverify.arrays import Array


@dataclass(frozen=True, eq=False)
class Case:
    """A gain and a discount factor, with a value for each of the lemmas' other variables.

    Attributes
    ----------
    gain, gamma
        K and γ.
    step : ndarray
        K′ − K. If ``relative``, it has a spectral norm below 1 and is scaled to each claim's radius.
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


SCALARS = ("gamma", "estimate_ratio", "j_bar_ratio", "d_ratio", "zeta", "epsilon", "gamma0")
"""The real-valued fields of a `Case`."""
