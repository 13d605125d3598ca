"""Lemma 3: P, Σ, J and ∇J change slowly within the radius D."""

from sofverify.claims.algebra import norm
from sofverify.claims.point import Point
from sofverify.claims.registry import Inequality, claim
from sofverify.theory import FORMS, Constants


@claim("lemma3.norms")
def solutions_are_bounded(point: Point, bounds: Constants) -> list[Inequality]:
    """‖P‖ ≤ ν and ‖Σ‖ ≤ ν/ℓ₀."""
    return [Inequality(norm(point.P), bounds.nu), Inequality(norm(point.Sigma), bounds.sigma_bound)]


@claim("lemma3.sigma")
def sigma_is_lipschitz(point: Point, bounds: Constants) -> Inequality:
    """‖Σ′ − Σ‖ ≤ 6κ⁵ψφ‖K′ − K‖."""
    move = point.move(bounds.D)
    return Inequality(norm(move.Sigma) / norm(move.step), bounds.sigma_slope)


@claim("lemma3.value", forms=("printed", "sharpened"))
def value_is_lipschitz(point: Point, bounds: Constants) -> Inequality:
    """‖P′ − P‖ ≤ V‖K′ − K‖, where the paper's V is 16κ⁷ℓ₁ψφ."""
    move = point.move(bounds.D)
    return Inequality(norm(move.P) / norm(move.step), bounds.value_slope)


@claim("lemma3.lipschitz", forms=("printed", "sharpened"))
def cost_is_lipschitz(point: Point, bounds: Constants) -> Inequality:
    """|J′ − J| ≤ G‖K′ − K‖_F."""
    move = point.move(bounds.D)
    return Inequality(abs(move.cost) / norm(move.step, "fro"), bounds.G)


@claim("lemma3.smooth", forms=FORMS, erratum="L lacks a factor φ")
def cost_is_smooth(point: Point, bounds: Constants) -> Inequality:
    """‖∇J′ − ∇J‖_F ≤ L‖K′ − K‖_F."""
    move = point.move(bounds.D)
    return Inequality(norm(move.gradient, "fro") / norm(move.step, "fro"), bounds.L)
