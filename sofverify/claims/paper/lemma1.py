"""Lemma 1 and equation (10): a bounded cost gives strong stability."""

from sofverify.claims.algebra import inverse, norm, radius, sqrt
from sofverify.claims.point import Point
from sofverify.claims.registry import Inequality, claim
from sofverify.theory import Constants


@claim("lemma1.gain", forms=("printed", "sharpened"))
def gain_is_bounded(point: Point, bounds: Constants) -> Inequality:
    """‖KC‖ ≤ κ."""
    return Inequality(norm(point.F), bounds.kappa)


@claim("lemma1.stability")
def loop_is_strongly_stable(point: Point, bounds: Constants) -> list[Inequality]:
    """M = HLH⁻¹ with ‖L‖ ≤ 1 − ϱ and ‖H‖‖H⁻¹‖ ≤ κ.

    The witness is H = P^(−1/2), for which ‖L‖² = 1 − 1/ρ(W⁻¹P).
    """
    return [
        Inequality(sqrt(abs(1 - 1 / radius(inverse(point.W) @ point.P))), 1 - bounds.varrho),
        Inequality(sqrt(norm(point.P) * norm(inverse(point.P))), bounds.kappa),
    ]


@claim("eq10.closed_loop", erratum="the factor √γ is missing")
def closed_loop_is_bounded(point: Point, bounds: Constants) -> Inequality:
    """‖A − BKC‖ ≤ κ(1 − ϱ)."""
    return Inequality(norm(point.closed_loop), bounds.closed_loop_bound)


@claim("eq10.closed_loop", forms=("repaired", "sharpened"))
def damped_loop_is_bounded(point: Point, bounds: Constants) -> Inequality:
    """√γ‖A − BKC‖ ≤ κ(1 − ϱ)."""
    return Inequality(norm(point.M), bounds.closed_loop_bound)
