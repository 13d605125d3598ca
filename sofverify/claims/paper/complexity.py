"""Section 4.2: the sample complexity."""

from sofverify.claims.paper.theorem2 import require_finite_j_bar, require_stabilizable
from sofverify.claims.point import Point
from sofverify.claims.registry import Inequality, claim, require, run_claim
from sofverify.claims.survey import Survey
from sofverify.theory import FORMS, Constants
from sofverify.theory.evaluate import scientific


@claim(
    "complexity.k_prime", forms=("printed", "repaired"), erratum="log(1 + x) ≤ x is used the wrong way round"
)
def count_simplifies(point: Point, bounds: Constants) -> Inequality:
    """Step (b): k′ is at most its simplified form."""
    return Inequality(bounds.k_prime, bounds.k_prime_simplified)


@run_claim("complexity.total", forms=FORMS, erratum="it rests on the printed L and counts k′ of k′ + 1 terms")
def rollouts_are_bounded(survey: Survey, form: str) -> Inequality:
    """The run's rollouts are at most N_total.

    The run chooses its own sample sizes, so using more than N_total would not refute the bound.
    """
    require_stabilizable(survey)
    if form != "sharpened":
        require_finite_j_bar(survey)
    trace, run = survey.trace, survey.run
    require(trace.follows_paper, "the run does not use the paper's algorithm")
    total = trace.sharpened_total if form == "sharpened" else survey.calibration.overall(form).N_total
    used = f"{run.rollouts:,} of N_total = {scientific(total)} rollouts"
    require(run.status == "stabilized", f"the run ended unfinished, after {used}", "inconclusive")
    prescribed_samples = survey.calibration.overall(form).N_e
    return Inequality(
        run.rollouts, total, estimated=prescribed_samples < max(stage.rollouts for stage in run.stages)
    )
