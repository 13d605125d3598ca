import copy
from functools import cache

import numpy as np
import pytest
from support import FIRST

from sofverify import InputError, audit_plant, falsify, verify
from sofverify.claims import CLAIMS, Inequality, claim, load_claims, norm, require

MENDED = [key for key, each in CLAIMS.items() if each.at_points and each.form != "printed"]


@cache
def found(id):
    return falsify(id, time_limit=300)


@pytest.mark.parametrize("id", ["eq10.closed_loop", "lemma3.smooth", "complexity.k_prime", "lemma5.bias"])
def test_a_false_claim_gets_a_small_exact_counterexample(id):
    result = found(id)
    assert result.found and result.worst_ratio > 1 and verify(result.counterexample).valid
    assert result.plant.n == 1
    assert all(len(result.counterexample["plant"][name][0][0]) <= 8 for name in "ABCQR")
    assert not verify({**result.counterexample, "form": "repaired"}).valid


@pytest.mark.parametrize(
    "change, reason",
    [
        ({"step": [["1e6"]], "relative": False}, "not within the radius"),
        ({"gamma": "2"}, "out of range"),
        ({"stabilizing_gain": [["1e9"]]}, "Assumption 2"),
        ({"plant": {"C": [["1"]]}}, "holds here"),
        ({"plant": {"Q": [["-1"]]}}, "not positive definite"),
        ({"claim": "lemma7.cost_estimate"}, "no single case"),
    ],
)
def test_a_counterexample_must_meet_every_hypothesis(change, reason):
    document = copy.deepcopy(found("lemma3.smooth").counterexample)
    result = verify({**document, **change, "plant": {**document["plant"], **change.get("plant", {})}})
    assert not result.valid and reason in result.reason


@pytest.mark.parametrize("id, form", MENDED)
def test_a_short_search_breaks_no_repaired_or_sharpened_claim(id, form):
    result = falsify(id, form, time_limit=1.5)
    assert not result.found and result.cases > 0 and 0 < result.worst_ratio <= 1


def test_a_claim_about_chance_or_an_unknown_one_is_refused():
    with pytest.raises(InputError, match="no single case refutes it"):
        falsify("lemma7.cost_estimate")
    with pytest.raises(InputError, match="choose one of: lemma1.gain"):
        falsify("lemma99")


def test_a_users_claims_get_the_audit_and_the_search():
    @claim("my.false")
    def radius_is_below_one(point, bounds):
        return Inequality(point.rho, 1)

    @claim("my.true")
    def weight_is_below_value(point, bounds):
        return Inequality(norm(point.W), norm(point.P))

    @claim("my.elsewhere")
    def needs_many_states(point, bounds):
        require(point.n > 50, "the plant is small")
        return Inequality(1, 0)

    audit = audit_plant(FIRST, max_rollouts=3000)
    verdicts = audit.claims.set_index("id").verdict
    assert list(verdicts[["my.false", "my.true", "my.elsewhere"]]) == ["violated", "holds", "not_applicable"]
    assert audit.failed()
    assert verify(falsify("my.false").counterexample).valid
    assert not falsify("my.true", time_limit=1).found
    assert "the plant is small" in falsify("my.elsewhere", time_limit=0.5).reason


def test_the_search_reaches_state_feedback():
    @claim("my.state_feedback")
    def gradient_is_small(point, bounds):
        require(point.state_feedback and point.n > 1, "C is not the identity")
        return Inequality(norm(point.gradient), point.cost)

    result = falsify("my.state_feedback")
    assert np.array_equal(result.plant.C, np.eye(2)) and verify(result.counterexample).valid


def test_a_breach_that_balls_cannot_recheck_is_not_called_found():
    @claim("my.floats")
    def uses_lapack(point, bounds):
        return Inequality(np.linalg.eigvalsh(point.P)[-1], 1e-9)

    result = falsify("my.floats", time_limit=0.5)
    assert not result.found and "use the functions of sofverify.claims" in result.reason


@pytest.mark.parametrize(
    "source, message",
    [
        ("x = 1", "states no claim"),
        ("\n1 / 0", "ZeroDivisionError at line 2"),
        (
            "from sofverify.claims import claim\nclaim('lemma1.gain')(lambda *_: 0)",
            "belongs to one of the paper's",
        ),
    ],
)
def test_a_bad_claims_file_is_named(tmp_path, source, message):
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(InputError, match=rf"mine\.py: .*{message}"):
        load_claims(tmp_path / "mine.py")
