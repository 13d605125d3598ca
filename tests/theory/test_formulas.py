import math

import pytest
import sympy
from pytest import approx
from support import FIRST

from sofverify import InputError, Plant, constants, load_plant
from sofverify.theory import FORMS, NAMES, expanded, formula
from sofverify.theory.orders import orders
from sofverify.theory.steps import decide_inequality, proof_steps
from sofverify.theory.symbols import s

REFERENCE = {
    "paper-numerical": (
        109.8,
        4.878113,
        144.24,
        [2.208645, 3.704228e-3, 6.267405e4, 2.699282e6, 351.7228, 2.326854e14, 2.370132e8, 1682.677],
    ),
    "paper-cartpole": (
        1304.3,
        9.344953,
        189.46,
        [3.056952, 1.275320e-3, 2.559601e6, 5.085974e7, 2223.943, 3.880951e17, 8.555074e9, 11260.50],
    ),
}


@pytest.mark.parametrize("name", REFERENCE)
def test_the_printed_constants_match_the_reference_values(name):
    j_bar, nu, total, expected = REFERENCE[name]
    values = constants(load_plant(name), j_bar=j_bar)
    names = ["kappa", "D", "G", "L", "G0", "N_e", "M", "k_prime"]
    assert [values.printed[key]["value"] for key in names] == approx(expected, rel=1e-6)
    assert values.inputs["nu"] == approx(nu) and values.printed["N_total"]["log10"] == approx(
        total, abs=0.005
    )


def test_the_other_constants_match_the_paper_by_hand():
    values = constants(Plant(0.5, 1, 1), nu=4, j_bar=2, zeta=0.5, epsilon=0.9, radius=3).printed
    L = 104 * 2**10
    r = 0.9 / (9 * L)
    expected = {
        "varrho": 1 / 8,
        "eta": 1 / (2 * L),
        "r": r,
        "tau_e": 8 * math.log(36 * 9 * 16 / (r * 0.9)),
        "tau": 8 * math.log(36),
        "N": 8 * 81 * math.log(200),
        "nu_bar": 27 * 2**3 / 0.5,
    }
    assert {name: values[name]["value"] for name in expected} == approx(expected)


def test_the_repairs():
    assert formula("L", "repaired") / formula("L") == s.phi
    assert formula("N_e", "repaired") / formula("N_e") == 2


def test_the_expanded_expression_gives_the_reported_number(first_audit):
    values = first_audit.constants
    inputs = {getattr(s, name): sympy.Float(value, 60) for name, value in values.inputs.items()}
    for name in NAMES:
        number = expanded(name, "repaired").xreplace(inputs).evalf(60)
        assert float(number) == approx(values.repaired[name]["value"], rel=1e-9)


def test_values_past_the_range_of_floats_keep_their_logarithm():
    small, large = (constants(FIRST, j_bar=j_bar).printed["N_total"] for j_bar in (1e20, 1e30))
    assert small["value"] is None and small["log10"] > 308
    assert (large["log10"] - small["log10"]) / 10 == approx(46, abs=0.01)


def test_a_wanted_confidence_is_reached():
    assert constants(FIRST).success["printed"]["success_probability"]["value"] < 0
    for form in constants(FIRST, confidence=0.95).success.values():
        assert form["success_probability"]["value"] == approx(0.95)


def test_the_orders():
    assert [order.derived for order in orders()] == [4, 2, sympy.Rational(9, 4), 46]


def test_latex_has_every_name_in_every_form(first_audit):
    text = first_audit.constants.to_latex()
    assert text.count(r"\begin{align*}") == len(FORMS) and text.count(r"&\approx") == len(FORMS) * len(NAMES)
    assert r"1.779 \times 10^{144}" in text


def test_the_sharpened_constants_are_derivatives_of_the_majorant():
    w = s.a * s.D / (1 - s.g * s.D)
    majorant = 2 * s.b * w + (s.s + 2 * s.h) * w**2
    slope = majorant.diff(s.D)
    expected = {
        "value_slope": slope,
        "L": slope.diff(s.D),
        "G0": s.gradient_norm + slope - slope.subs(s.D, 0),
    }
    assert all(sympy.simplify(formula(name, "sharpened") - value) == 0 for name, value in expected.items())


def test_exactly_the_known_proof_steps_are_refuted():
    assert {step.id: step.verdict for step in proof_steps() if step.verdict != "proved"} == dict.fromkeys(
        [
            "lemma3.expansion",
            "lemma3.104.printed",
            "lemma5.81.printed",
            "lemma9.step_c",
            "complexity.step_b.printed",
            "complexity.order[m·p, with m = p]",
        ],
        "refuted",
    )


def test_a_step_that_fails_only_off_the_grid_is_not_called_proved():
    x = sympy.Symbol("x", positive=True)
    assert decide_inequality(sympy.S.One / 100, (x - 7) ** 2)[0] == "unknown"


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"zeta": 1}, "zeta is 1"),
        ({"epsilon": 0}, "epsilon is 0"),
        ({"epsilon": math.nan}, "epsilon is nan"),
        ({"gamma0": 0.1}, r"γ₀ρ\(A\)² = 4.1"),
        ({"radius": 1.9}, "d ≥ √n"),
        ({"delta0": 0.1}, "Lemma 5 needs it below"),
        ({"nu": 0.5}, "no cost is below ℓ₀"),
        ({"zetta": 0.5}, "'zetta'. Choose one of"),
    ],
)
def test_nonsense_settings_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        constants(FIRST, **settings)
