"""The paper's formulas as printed, right or wrong."""

from sympy import Expr, log, sqrt

from sofverify.theory.symbols import least, most, s

rank = sqrt(least(s.m, s.p))
mp = s.m * s.p
contraction = 1 - s.ell0 / s.nu

PRINTED: dict[str, Expr] = {
    # Lemma 1 and equation (10)
    "kappa": sqrt(s.nu / s.ell0),
    "varrho": 1 / (2 * s.kappa**2),
    "closed_loop_bound": s.kappa * (1 - s.varrho),
    # Lemmas 3 and 4
    "sigma_bound": s.nu / s.ell0,
    "sigma_slope": 6 * s.kappa**5 * s.psi * s.phi,
    "value_slope": 16 * s.kappa**7 * s.ell1 * s.psi * s.phi,
    "D": 1 / (8 * s.kappa**3 * s.psi * s.phi),
    "G": 16 * s.kappa**9 * s.ell1 * s.psi * s.phi,
    "L": 104 * s.kappa**10 * s.ell1 * s.psi**2 * s.phi * rank,
    "G0": 2 * s.kappa**3 * s.phi * (s.ell1 + s.psi * s.nu) * rank,
    # Lemma 5 and the three error terms of its proof
    "r0": least(s.D, s.nu / s.G),
    "r": least(s.r0, s.epsilon / (9 * s.L)),
    "tau_e": 2 * s.nu / s.ell0 * log(36 * s.d**2 * s.nu**2 * mp / (s.r * s.epsilon * s.ell0)),
    "N_e": 81 * (mp * s.G) ** 2 * (s.d**2 + 1) ** 2 / s.epsilon**2 * log(15 / s.delta0),
    "truncation_error": 4 * s.nu**2 * s.d**2 * mp / (s.r * s.ell0) * (1 - s.ell0 / (2 * s.nu)) ** s.tau_e,
    "sampling_error": mp * s.G * (s.d**2 + 1) / sqrt(s.N_e) * sqrt(2 * log(15 / s.delta0)),
    "bias_error": s.L * s.r,
    # Theorem 1
    "eta": least(s.D / (s.G0 + s.epsilon), 1 / (2 * s.L)),
    "decrease": s.eta * s.epsilon**2 / 9,
    "M": 9 * s.nu / (s.eta * s.epsilon**2),
    # Lemmas 6 to 10
    "alpha_exact": s.ell0 / (s.nu - s.ell0),
    "tau": 2 * s.nu / s.ell0 * log(s.nu * s.d**2 / s.ell0),
    "N": 8 * s.d**4 * log(2 / s.delta1),
    "alpha": s.ell0 / (2 * s.J_hat - s.ell0),
    "alpha_floor": s.ell0 / (3 * s.J_bar - s.ell0),
    "nu_next": 8 * s.J_hat**3 / ((1 - s.zeta) * s.ell0**2),
    "stage_failure": s.delta1 + (s.M + 1) * s.delta0,
    # Theorem 2 and section 4.2; forms.py adds nu_bar, M_bar and N_e_bar
    "gamma_floor": s.gamma0 * (1 + s.zeta * s.alpha_floor) ** s.k,
    "k_prime": log(1 / s.gamma0) / log(1 + s.zeta * s.alpha_floor),
    "k_prime_simplified": log(1 / s.gamma0) / (s.zeta * s.alpha_floor),
    "terms": s.k_prime,
    "success_probability": 1 - s.terms * (s.delta1 + (s.M_bar + 1) * s.delta0),
    "N_total": s.k_prime * (2 * s.M_bar * s.N_e_bar + s.N),
    # The δ₀ and δ₁ that share a wanted failure probability equally
    "delta0_needed": least((1 - s.confidence) / (2 * s.terms * (s.M_bar + 1)), (1 - s.confidence) / 15),
    "delta1_needed": (1 - s.confidence) / (2 * most(s.terms, 1)),
    # Lemmas B.2, B.3 and D.1, the last for steps of norm at most 1
    "state_decay": contraction**s.t * s.nu * s.d**2 / s.ell0,
    "radius_bound": sqrt(contraction),
    "power_bound": sqrt(s.nu / s.ell0) * contraction ** (s.t / 2),
    "concentration": sqrt(2 * s.N * log(15 / s.delta0)),
}
