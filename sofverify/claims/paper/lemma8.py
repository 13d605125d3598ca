"""Lemma 8: the gain survives the update from an estimated cost."""

from typing import Any

from sofverify.claims.algebra import sqrt
from sofverify.claims.point import Point
from sofverify.claims.registry import Inequality, claim, require
from sofverify.theory import Constants


def next_discount(point: Point, bounds: Constants) -> Any:
    """γₖ₊₁, on the event of Lemma 7."""
    require(0.5 <= point.case.estimate_ratio <= 1.5, "the run's Ĵ is not within J/2 of J")
    require(2 * bounds.J_hat > bounds.ell0, "2Ĵ = ℓ₀, so α is infinite", "vacuous")
    return (1 + bounds.zeta * bounds.alpha) * point.gamma


@claim("lemma8.stays_stable")
def gain_survives_the_update(point: Point, bounds: Constants) -> Inequality:
    """If |J − Ĵ| ≤ J/2, then √γₖ₊₁ρ < 1."""
    return Inequality(sqrt(next_discount(point, bounds)) * point.rho, 1)
