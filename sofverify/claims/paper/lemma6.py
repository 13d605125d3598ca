"""Lemma 6: how far the discount factor may rise."""

from sofverify.claims.algebra import sqrt
from sofverify.claims.point import Point
from sofverify.claims.registry import Inequality, claim, require
from sofverify.theory import Constants


@claim("lemma6.discount")
def gain_survives_the_exact_update(point: Point, bounds: Constants) -> Inequality:
    """√γ′ρ < 1 for every γ′ < (1 + α)γ, with α = ℓ₀/(J − ℓ₀)."""
    require(bounds.nu > bounds.ell0, "J = ℓ₀, so α is infinite", "vacuous")
    return Inequality(sqrt((1 + bounds.alpha_exact) * point.gamma) * point.rho, 1)
