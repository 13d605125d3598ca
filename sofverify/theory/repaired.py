"""The formulas that change when the paper's errors are mended; docs/errata.md gives the reasons."""

from sympy import Expr, log

from sofverify.theory.printed import PRINTED
from sofverify.theory.symbols import s

growth = s.zeta * s.alpha_floor

REPAIRED: dict[str, Expr] = {
    # The last line of the proof drops the factor ‖C‖.
    "L": PRINTED["L"] * s.phi,
    # 162 for 81, so that the sampling term is ε/9.
    "N_e": 2 * PRINTED["N_e"],
    # log(1 + x) ≥ x/(1 + x)
    "k_prime_simplified": log(1 / s.gamma0) * (1 + growth) / growth,
    # k runs from 0 to k′, and an inner loop of M steps makes M + 1 estimates.
    "terms": s.k_prime + 1,
    "N_total": (s.k_prime + 1) * (2 * (s.M_bar + 1) * s.N_e_bar + s.N),
}
