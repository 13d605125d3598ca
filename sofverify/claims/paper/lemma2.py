"""Lemma 2: the gradient formula."""

from sofverify.claims.algebra import norm
from sofverify.claims.point import Point
from sofverify.claims.registry import Inequality, claim
from sofverify.theory import Constants


@claim("lemma2.gradient")
def gradient_is_the_derivative(point: Point, bounds: Constants) -> Inequality:
    """∇J = 2EΣCᵀ, against a derivative that does not use the formula.

    The gap is added to the size of the formula's terms, so a true identity has the ratio 1.
    """
    gap = abs(point.slope(point.direction) - (point.gradient * point.direction).sum())
    terms = abs(point.S) @ abs(point.F) + abs(point.B.T) @ abs(point.P) @ abs(point.A) * point.gamma
    size = 2 * norm(terms @ abs(point.Sigma) @ abs(point.C.T), "fro")
    return Inequality(size + gap, size)
