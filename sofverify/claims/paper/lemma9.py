"""Lemma 9: γ rises at a least rate, and the cost after the update is bounded."""

from sofverify.claims.paper.lemma8 import next_discount
from sofverify.claims.point import Point
from sofverify.claims.registry import Inequality, claim
from sofverify.theory import Constants


@claim("lemma9.rate")
def rate_is_bounded_below(point: Point, bounds: Constants) -> Inequality:
    """If J ≤ J̄ and |J − Ĵ| ≤ J/2, then αₖ ≥ ℓ₀/(3J̄ − ℓ₀)."""
    next_discount(point, bounds)
    return Inequality(bounds.alpha_floor, bounds.alpha)


@claim("lemma9.cost")
def next_cost_is_bounded(point: Point, bounds: Constants) -> Inequality:
    """If |J − Ĵ| ≤ J/2, then J at γₖ₊₁ is at most 8Ĵ³/((1 − ζ)ℓ₀²)."""
    return Inequality(point.at(gamma=next_discount(point, bounds)).cost, bounds.nu_next)


@claim("lemma9.cost", forms=("sharpened",))
def next_cost_is_linear(point: Point, bounds: Constants) -> list[Inequality]:
    """If |J − Ĵ| ≤ J/2, then J at γₖ₊₁ is at most J/(1 − ζ), and so at most 2Ĵ/(1 − ζ)."""
    cost = point.at(gamma=next_discount(point, bounds)).cost
    return [Inequality(cost, bounds.cost_after_update), Inequality(cost, bounds.nu_next)]
