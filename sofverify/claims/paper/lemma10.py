"""Lemma 10: the induction step of Theorem 2."""

from sofverify.claims.literal import inner_loop, prescribed, prescribed_estimate, repeat, whole
from sofverify.claims.registry import Trials, require, run_claim
from sofverify.claims.survey import Survey
from sofverify.learn.meter import Meter
from sofverify.theory.evaluate import scientific


@run_claim("lemma10.induction", erratum="η and r rest on the printed L")
def conditions_carry_over(survey: Survey, form: str) -> Trials:
    """J ≤ J̄ and |J − Ĵ| ≤ J/2 carry to the next iteration, with probability 1 − δ₁ − (M + 1)δ₀.

    J̄ is defined as a bound on the cost wherever ‖∇J‖_F ≤ ε, so that is what is tested.
    """
    before, calibration = survey.landmarks[0], survey.calibration
    bounds = calibration.at_site(before, form).at(J_hat=before.cost, **calibration.deltas(form))
    site = before.elsewhere(before.K, float((1 + bounds.zeta * bounds.alpha) * before.gamma))
    bounds = bounds.at(nu=bounds.nu_next)
    require(
        bounds.stage_failure < 1,
        f"the failure probability is {scientific(bounds.stage_failure)}, as M = {scientific(bounds.M)}; "
        f"each step would need Nᵉ = {scientific(bounds.N_e)}",
        "vacuous",
    )
    prescribed(survey, site, bounds)

    def trial(meter: Meter) -> float:
        loop = inner_loop(survey, meter, site, bounds)
        return max(loop.ratio, 2 * abs(prescribed_estimate(meter, loop.site, bounds) / loop.site.cost - 1))

    return repeat(survey, trial, bounds.stage_failure, f"at the prescribed Nᵉ = {whole(bounds.N_e):,}")
