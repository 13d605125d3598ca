"""Bounds from the plant's own P, Σ and E at K, with ν = J(K). docs/sharpened.md proves each."""

from sympy import Dummy, Expr, Function, Min, Sum, cancel, factor, log, sqrt

from sofverify.theory.printed import mp
from sofverify.theory.symbols import s

delta = Dummy("delta", positive=True)

feedback = s.a * delta / (1 - s.g * delta)
"""w(δ): the most that a change of size δ in the gain can add to the input, in ℓ₂."""

value_change = 2 * s.b * feedback + (s.s + 2 * s.h) * feedback**2
"""Ψ(δ), which majorizes P(K + Δ) − P(K) term by term in powers of δ = ‖Δ‖."""

cost_change = value_change + (s.gradient_norm - 2 * s.a * s.b) * delta
"""Φ(δ), the same for J: its linear term is known exactly."""


def _at_radius(expression: Expr) -> Expr:
    """At δ = D, with each of the majorant's parts factored so that nothing cancels in floating point."""
    parts = cancel(expression).expand().collect([s.gradient_norm, s.b, s.s], evaluate=False)
    weight = {s.s: s.s + 2 * s.h}
    kept = (weight.get(key, key) * factor(part) for key, part in parts.items() if key != 1)
    return sum(kept).subs(delta, s.D)


sample_range = mp * s.d**2 * s.value_slope + s.G
local_contraction = 1 - s.ell0 / (2 * s.P_norm)
tail = mp * s.P_norm * s.d**2 / s.r

SHARPENED: dict[str, Expr] = {
    "kappa": sqrt(s.P_norm / s.ell0),
    "D": 1 / (4 * s.g + s.a * sqrt(s.s / s.nu)),
    "value_slope": _at_radius(value_change.diff(delta)),
    "G0": _at_radius(cost_change.diff(delta)),
    "G": s.G0,
    "L": _at_radius(cost_change.diff(delta, 2)),
    "r0": Min(s.D, s.nu / s.G, s.P_norm / s.value_slope),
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
