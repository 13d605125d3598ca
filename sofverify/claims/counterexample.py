"""The counterexample file, and its exact recheck."""

import math
from typing import Any

import numpy as np
from flint import ctx

from sofverify.arrays import Array
from sofverify.claims.algebra import radius
from sofverify.claims.balls import PRECISION, Ball, Undecided, ball_array, is_positive_definite
from sofverify.claims.case import SCALARS, Case
from sofverify.claims.exact_site import LARGEST_ORDER
from sofverify.claims.outcome import exact_breach
from sofverify.claims.point import Point
from sofverify.claims.registry import Claim, Unmet, find_claim, require
from sofverify.errors import InputError
from sofverify.files import FORMAT
from sofverify.oracle.checker.document import Rejected, System, Verification, field, matrix, rational
from sofverify.oracle.checker.routh import hurwitz_coefficients, is_hurwitz
from sofverify.oracle.deadline import Deadline
from sofverify.oracle.gain_search import GainSearch
from sofverify.oracle.proofs.exact import as_text
from sofverify.oracle.scaling import scale_plant


def stabilizing_gain(point: Point) -> Array | None:
    """A witness of Assumption 2, which a counterexample has to meet like any other hypothesis."""
    if point.rho < 0.999:
        return np.asarray(point.K)
    scaled = scale_plant(point.site.plant)
    search = GainSearch(scaled, 0, Deadline(math.inf))
    search.descend(search.best)
    return search.best * scaled.gain_scale if search.excess < -1e-3 else None


def counterexample_document(claim: Claim, point: Point) -> dict[str, Any]:
    case, gain, witness = point.case, as_text(point.K), stabilizing_gain(point)
    assert witness is not None
    return {
        "format": FORMAT,
        "kind": "counterexample",
        "claim": claim.id,
        "form": claim.form,
        "statement": claim.statement,
        "plant": {
            "continuous": False,
            **{name: as_text(getattr(point, name)) for name in "ABCQR"},
            "gain": gain,
        },
        "gain": gain,
        "stabilizing_gain": as_text(witness),
        "step": as_text(case.step),
        "relative": case.relative,
        "t": case.t,
        **{name: repr(float(getattr(case, name))) for name in SCALARS},
    }


def check_counterexample(document: Any) -> Verification:
    """Run the claim again on balls: its hypotheses must certainly hold, and it must certainly fail."""
    claim = find_claim(field(document, "claim", str), field(document, "form", str))
    system = System.read(document)
    n, m, p = system.A.nrows(), system.B.ncols(), system.C.nrows()
    if max(n, m, p) > LARGEST_ORDER:
        raise InputError(f"a counterexample can be rechecked up to {LARGEST_ORDER} states. Shrink the plant.")
    weights = matrix(document["plant"], "Q", n, n), matrix(document["plant"], "R", m, m)
    scalars: dict[str, Any] = {name: rational(document.get(name), name) for name in SCALARS}
    others = {
        "step": matrix(document, "step", m, p),
        "relative": field(document, "relative", bool),
        "t": field(document, "t", int),
    }
    try:
        case = Case(gain=system.gain(document), **others, **scalars)
        require(claim.at_points, "no single case refutes this claim")
        require(not system.continuous, "the claims are about discrete plants")
        witness = system.A - system.B * matrix(document, "stabilizing_gain", m, p) * system.C
        require(
            is_hurwitz(hurwitz_coefficients(witness, False)),
            "the gain given for Assumption 2 is not stabilizing",
        )
        with ctx.workprec(PRECISION):
            sound = all(W.transpose() == W and is_positive_definite(ball_array(W)) for W in weights)
            require(sound, "Q or R is not positive definite")
            case.check()
            require(Ball(case.gamma0) * radius(ball_array(system.A)) ** 2 < 1, "γ₀ρ(A)² is not below 1")
        breach = exact_breach(claim, (system.A, system.B, system.C, *weights), case)
    except (Unmet, Undecided, Rejected) as obstacle:
        return Verification(False, f"This is no confirmed counterexample: {obstacle}.")
    if breach is None:
        return Verification(False, f"This is no counterexample: {claim.id} ({claim.form}) holds here.")
    return Verification(
        True,
        f"{claim.id} ({claim.form}) is false. It says: {claim.statement} Here its hypotheses hold, "
        f"the left side is {breach.left:.7g} and the right side {breach.right:.7g}.",
    )
