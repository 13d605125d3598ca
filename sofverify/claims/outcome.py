"""One claim on one case: the ratio of its two sides, in floats and then exactly."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from flint import ctx

from sofverify.arrays import Array
from sofverify.claims.balls import PRECISION, Ball, Undecided, ball_array
from sofverify.claims.case import SCALARS, Case
from sofverify.claims.exact_site import ExactSite
from sofverify.claims.point import Point
from sofverify.claims.registry import Claim, Inequality, Unmet, describe_failure, require
from sofverify.errors import InputError

WORST_ACCURACY = 1e-4
"""A cost that is less accurate than this is too ill-conditioned to judge anything by."""


@dataclass(frozen=True)
class Outcome:
    """The inequality that comes closest to failing. ``ratio`` is above 1 just when it fails."""

    ratio: float
    left: float
    right: float
    estimated: bool = False


def outcome_of(inequality: Inequality) -> Outcome:
    left, right = inequality.left, inequality.right
    require(
        left == left and right == right and min(left, right) != math.inf, "a side overflows", "inconclusive"
    )
    require(right != math.inf, "the bound is infinite", "vacuous")
    if right > 0:
        ratio = max(left, 0) / right
    elif left <= right or 0 < left < 1e-280:  # a bound that underflowed proves nothing
        ratio = right / left if left < 0 else 0.0
    else:
        ratio = right / left if left < 0 else math.inf
    return Outcome(float(ratio), float(left), float(right), inequality.estimated)


def inequalities(result: Any) -> list[Inequality]:
    listed = list(result) if isinstance(result, Iterable) else [result]
    if not listed or not all(isinstance(item, Inequality) for item in listed):
        raise TypeError("a claim must return an Inequality or a list of them")
    return listed


def float_outcome(claim: Claim, point: Point) -> Outcome:
    """Raises `Unmet` where the claim says nothing."""
    require(point.site.accuracy <= WORST_ACCURACY, "the cost is too ill-conditioned", "inconclusive")
    try:
        with np.errstate(all="ignore"):
            found = map(outcome_of, inequalities(claim.check(point, point.bounds(claim.form))))
            return max(found, key=lambda outcome: outcome.ratio)
    except (np.linalg.LinAlgError, ArithmeticError):
        raise Unmet("the linear algebra breaks down", "inconclusive") from None
    except Unmet:
        raise
    except Exception as error:
        if claim.is_ours:
            raise
        source = claim.check.__code__.co_filename
        raise InputError(
            f"{source}: the claim {claim.id} raised {describe_failure(error, source)}"
        ) from error


def tolerance(point: Point) -> float:
    """How far above 1 rounding alone can put a ratio."""
    return max(1e-9, 100 * point.site.accuracy)


def exact_breach(claim: Claim, matrices: Iterable[Any], case: Case) -> Outcome | None:
    """The inequality that certainly fails, or None if all certainly hold.

    ``matrices`` are A, B, C, Q and R, of floats or rationals. Raises `Unmet` or `Undecided` otherwise.
    """
    with ctx.workprec(PRECISION):
        scalars: dict[str, Any] = {name: Ball(getattr(case, name)) for name in SCALARS}
        case = replace(case, gain=ball_array(case.gain), step=ball_array(case.step), **scalars)
        arrays: tuple[Array, ...] = tuple(map(ball_array, matrices))
        site = ExactSite(arrays, case.gain, scalars["gamma"])
        require(site.stable, "the gain has no finite cost")
        point, tie = Point(site, case), None
        try:
            found = inequalities(claim.check(point, point.bounds(claim.form)))
        except TypeError as error:
            if claim.is_ours:
                raise
            raise Undecided(
                f"the claim does not run on balls ({error}); use the functions of sofverify.claims"
            ) from None
        for inequality in found:
            left, right = Ball(inequality.left), Ball(inequality.right)
            try:
                if left > right:
                    if inequality.estimated:
                        raise Undecided("one side is only an estimate")
                    return outcome_of(Inequality(float(left.ball), float(right.ball)))
            except Undecided as error:
                tie = error
        if tie:
            raise tie
        return None
