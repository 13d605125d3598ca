"""The discount factor at which K = 0 has a finite cost."""

from sofverify.errors import InputError, check_fraction
from sofverify.plant.model import Plant


def initial_discount(plant: Plant, gamma0: float | None = None) -> float:
    """``gamma0`` checked against γ₀ρ(A)² < 1; by default the paper's 1/(2ρ(A)²), and at most 1/2."""
    rho = plant.spectral_radius()
    if rho > 1e75:
        raise InputError(f"ρ(A) is {rho:.3g}, so rollouts overflow at once. Sample the plant faster.")
    if gamma0 is None:
        return 0.5 / max(1.0, rho) ** 2
    check_fraction("gamma0", gamma0)
    if gamma0 * rho**2 >= 1:
        raise InputError(
            f"gamma0 is {gamma0:g}, which makes γ₀ρ(A)² = {gamma0 * rho**2:.4g}. "
            f"Choose gamma0 < {rho**-2:.4g}."
        )
    return gamma0
