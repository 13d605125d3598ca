"""Every check can fail: make its bound false, and the verdict turns to violated."""

from functools import cache

import pytest
from support import FIRST
from surveys import GENTLE, judged, survey_of
from sympy import Integer

from sofverify import Plant
from sofverify.claims import CLAIMS
from sofverify.claims.exact_site import ExactSite
from sofverify.claims.point import Site
from sofverify.theory.forms import formulas

SURVEYS = {
    "first": lambda: survey_of(FIRST),
    "scalar": lambda: survey_of(Plant(1.5, 1, 1)),
    "accurate": lambda: survey_of(GENTLE, epsilon=0.05),
    "coarse": lambda: survey_of(Plant(1.05, 1, 1), epsilon=1e30, confidence=0.8, zeta=0.5, j_bar=3),
}
FALSE = {  # claim: the survey, and the powers of ten by which formulas are multiplied
    "lemma1.gain": ("first", {"kappa": -1}),
    "lemma1.stability": ("first", {"varrho": 1}),
    "eq10.closed_loop": ("first", {"closed_loop_bound": -1}),
    "lemma3.norms": ("first", {"sigma_bound": -1}),
    "lemma3.sigma": ("first", {"sigma_slope": -4}),
    "lemma3.value": ("first", {"value_slope": -5}),
    "lemma3.lipschitz": ("first", {"G": -6}),
    "lemma3.smooth": ("first", {"L": -7}),
    "lemma4.gradient_bound": ("first", {"G0": -3}),
    "lemma5.truncation": ("first", {"truncation_error": -7}),
    "lemma5.sampling": ("first", {"sampling_error": -8}),
    "lemma5.bias": ("scalar", {"bias_error": -12}),
    "lemma5.accuracy": ("accurate", {"N_e": -12}),
    "theorem1.descent": ("first", {"decrease": 2}),
    "theorem1.iterations": ("accurate", {"N_e": -12, "M": -12}),
    "lemma6.discount": ("first", {"alpha_exact": 1}),
    "lemma7.cost_estimate": ("first", {"N": -9}),
    "lemma8.stays_stable": ("first", {"alpha": 2}),
    "lemma9.rate": ("first", {"alpha_floor": 1}),
    "lemma9.cost": ("first", {"nu_next": -3}),
    "lemma10.induction": ("coarse", {"tau": -9}),
    "theorem2.iterations": ("first", {"k_prime": -1}),
    "theorem2.probability": ("coarse", {"alpha": 3}),
    "complexity.k_prime": ("first", {"k_prime_simplified": -1}),
    "complexity.total": ("first", {"N_total": -150, "stage_budget": -20}),
    "lemmaB1.perturbed": ("first", {"r0": 6}),
    "lemmaB2.decay": ("first", {"state_decay": -1}),
    "lemmaB3.radius": ("first", {"radius_bound": -1}),
    "lemmaD1.concentration": ("first", {"concentration": -1}),
}


@cache
def survey(name):
    return SURVEYS[name]()


@pytest.mark.parametrize("id, form", [key for key in CLAIMS if key[0] != "lemma2.gradient"])
def test_a_false_bound_is_violated(monkeypatch, id, form):
    name, powers = FALSE[id]
    table, fresh = formulas(form), SURVEYS[name]() if id == "complexity.total" else survey(name)
    for key in powers.keys() & table.keys():
        monkeypatch.setitem(table, key, table[key] * Integer(10) ** powers[key])
    finding = judged(CLAIMS[id, form], fresh)
    assert finding.verdict == "violated" and finding.worst_ratio > 1, finding.detail


def test_a_false_gradient_formula_is_violated(monkeypatch):
    fresh = survey_of(FIRST)
    for kind in (Site, ExactSite):
        monkeypatch.setattr(kind, "gradient", property(lambda at: 2 * at.E @ at.C.T))
    assert judged(CLAIMS["lemma2.gradient", "printed"], fresh).verdict == "violated"
