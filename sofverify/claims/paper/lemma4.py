"""Lemma 4: the gradient is bounded."""

from sofverify.claims.algebra import norm
from sofverify.claims.point import Point
from sofverify.claims.registry import Inequality, claim
from sofverify.theory import Constants


@claim("lemma4.gradient_bound")
def gradient_is_bounded(point: Point, bounds: Constants) -> Inequality:
    """‖∇J‖_F ≤ G⁰."""
    return Inequality(norm(point.gradient, "fro"), bounds.G0)


@claim("lemma4.gradient_bound", forms=("sharpened",))
def gradient_is_bounded_nearby(point: Point, bounds: Constants) -> Inequality:
    """‖∇J‖_F ≤ G⁰ on the whole ball of radius D."""
    return Inequality(norm(point.gradient + point.move(bounds.D).gradient, "fro"), bounds.G0)
