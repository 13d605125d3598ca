"""Theorem 1: the inner loop descends, and so it ends."""

from sofverify.claims.algebra import norm
from sofverify.claims.literal import inner_loop, prescribed, repeat, whole
from sofverify.claims.point import Point
from sofverify.claims.registry import Inequality, Trials, Unmet, claim, require, run_claim
from sofverify.claims.survey import Survey
from sofverify.theory import FORMS, Constants
from sofverify.theory.evaluate import scientific

_ALLOWED_FAILURE = 0.05


@claim("theorem1.descent", forms=FORMS, erratum="η rests on the printed L")
def each_step_descends(point: Point, bounds: Constants) -> Inequality:
    """A step η∇̂J lowers J by ηε²/9, if ‖∇̂J‖_F > 2ε/3 and its error is at most ε/3."""
    estimate = point.gradient + point.direction * (bounds.epsilon / 3)
    require(norm(estimate, "fro") > 2 * bounds.epsilon / 3, "the inner loop has already stopped")
    require(bounds.decrease > 0, "the step η underflows", "inconclusive")
    return Inequality(bounds.decrease, -point.move_by(estimate * -bounds.eta).cost)


@run_claim("theorem1.iterations", forms=("printed", "repaired"), erratum="η and r rest on the printed L")
def inner_loop_ends(survey: Survey, form: str) -> Trials:
    """Within M steps the inner loop reaches ‖∇J‖_F ≤ ε, with probability 1 − (M + 1)δ₀.

    δ₀ is lowered where that probability would say nothing.
    """
    site = survey.landmarks[0]
    bounds = survey.calibration.at_site(site, form)
    bounds = bounds.at(delta0=min(bounds.delta0, _ALLOWED_FAILURE / (bounds.M + 1)))
    try:
        prescribed(survey, site, bounds)
    except Unmet as unmet:
        raise Unmet(f"M = {scientific(bounds.M)} steps, and {unmet}") from None
    note = f"at the prescribed Nᵉ = {whole(bounds.N_e):,} and M = {scientific(bounds.M)}"
    return repeat(
        survey,
        lambda meter: inner_loop(survey, meter, site, bounds).ratio,
        (bounds.M + 1) * bounds.delta0,
        note,
    )
