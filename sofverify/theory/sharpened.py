"""Bounds from the plant's own P, Σ and E at K, with ν = J(K). docs/sharpened.md proves each."""

from sympy import Expr, Function, Sum, log, sqrt

from sofverify.theory.printed import mp
from sofverify.theory.symbols import least, s

slack = 1 - s.g * s.D
curved = (s.s + 2 * s.h) * s.a**2
"""With w = aδ/(1 − gδ), the series of 2bw + (s + 2h)w² majorizes P(K + Δ) − P(K) in powers of δ = ‖Δ‖.
V and L are its first two derivatives at δ = D. G⁰ is V with the linear term, which is known, put right."""

sample_range = mp * s.d**2 * s.value_slope + s.G
local_contraction = 1 - s.ell0 / (2 * s.P_norm)
tail = mp * s.P_norm * s.d**2 / s.r

SHARPENED: dict[str, Expr] = {
    "kappa": sqrt(s.P_norm / s.ell0),
    # Any D below 1/g is safe. At gD ≤ 1/16, L is at most 1.5 times its value on a vanishing ball.
    "D": 1 / (16 * s.g + s.a * sqrt(s.s / s.nu)),
    "value_slope": 2 * s.a * s.b / slack**2 + 2 * curved * s.D / slack**3,
    "G0": s.gradient_norm + 2 * s.a * s.b * s.g * s.D * (1 + slack) / slack**2 + 2 * curved * s.D / slack**3,
    "G": s.G0,
    "L": 4 * s.a * s.b * s.g / slack**3 + 2 * curved * (1 + 2 * s.g * s.D) / slack**4,
    "r0": least(s.D, s.nu / s.G, s.P_norm / s.value_slope),
    "tau_e": 2 * s.P_norm / s.ell0 * log(9 * tail / s.epsilon),
    "N_e": 162 * sample_range**2 / s.epsilon**2 * log(15 / s.delta0),
    "truncation_error": tail * local_contraction**s.tau_e,
    "sampling_error": sample_range / sqrt(s.N_e) * sqrt(2 * log(15 / s.delta0)),
    "tau": s.P_norm / s.ell0 * log(4),
    "N": 8 * s.d**4 * (s.P_norm / s.nu) ** 2 * log(2 / s.delta1),
    "nu_next": 2 * s.J_hat / (1 - s.zeta),
    "cost_after_update": s.nu / (1 - s.zeta),
    # One outer iteration, with sample sizes rounded up. N_total sums it over the run.
    "stage_budget": 2 * (s.M + 1) * (s.N_e + 1) + s.N + 1,
}

PATH_TOTAL = Sum(
    SHARPENED["stage_budget"].subs({x: Function(x.name)(s.k) for x in (s.M, s.N_e, s.N)}),
    (s.k, 0, s.terms - 1),
)
