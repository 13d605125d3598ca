"""falsify(): search plants and cases for the largest ratio of a claim's two sides."""

import contextlib
import math
from dataclasses import dataclass, field
from itertools import chain, cycle
from typing import Any

import numpy as np

from sofverify.claims.balls import Undecided
from sofverify.claims.candidates import Candidate
from sofverify.claims.counterexample import counterexample_document, stabilizing_gain
from sofverify.claims.outcome import Outcome, exact_breach, float_outcome, tolerance
from sofverify.claims.point import Point
from sofverify.claims.registry import Claim, Unmet, find_claim
from sofverify.claims.shrink import shrink
from sofverify.errors import InputError, check_count, check_positive
from sofverify.oracle.deadline import Deadline
from sofverify.plant import Plant
from sofverify.progress import Progress, silent

CASES_PER_SECOND = 400
"""The search stops after this many cases per second of its limit, so that a seed repeats exactly."""

_SHAPES = (
    (1, 1, 1),
    (2, 1, 1),
    (2, 2, 2),
    (1, 2, 2),
    (2, 1, 2),
    (3, 1, 1),
    (2, 2, 1),
    (3, 2, 2),
    (4, 1, 2),
    (3, 3, 3),
)
_DRAWS, _CLIMB = 40, 360
_CLEAR = 2.0


@dataclass(frozen=True, eq=False)
class Falsification:
    """What a search for a counterexample found.

    Attributes
    ----------
    claim, form : str
    found : bool
        Whether a violation was found and confirmed in ball arithmetic.
    worst_ratio : float or None
        The counterexample's left side over its right side; with none, the largest ratio reached.
    plant : Plant or None
        The plant with that ratio.
    cases : int
        How many cases met the hypotheses.
    reason : str
    counterexample : dict or None
        What `verify` rechecks.
    """

    claim: str
    form: str
    found: bool
    worst_ratio: float | None
    plant: Plant | None
    cases: int
    reason: str
    counterexample: dict[str, Any] | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The JSON object of ``sofverify falsify``."""
        return {**vars(self), "plant": self.plant and self.plant.to_dict()}


def falsify(
    claim: str, form: str = "printed", time_limit: float = 30.0, seed: int = 0, progress: Progress = silent
) -> Falsification:
    """Search for a plant that breaks a deterministic claim.

    Parameters
    ----------
    claim : str
        The id of one of the paper's claims, or of your own.
    form : {"printed", "repaired", "sharpened"}
    time_limit : float
        In seconds.
    seed : int
    progress : callable, optional

    Returns
    -------
    Falsification
    """
    check_positive("time_limit", time_limit)
    check_count("seed", seed, least=0)
    target = find_claim(claim, form)
    if not target.at_points:
        raise InputError(
            f"{claim} is about chance or a whole run, so no single case refutes it. The audit checks it."
        )
    hunt, rng = _Hunt(target, time_limit, progress), np.random.default_rng(seed)
    with np.errstate(all="ignore"):
        for shape in chain(_SHAPES[:1] * 2, cycle(_SHAPES)):
            if point := hunt.climb(shape, rng):
                return hunt.report(form, point)
            if hunt.is_over:
                break
    return hunt.report(form, None)


class _Hunt:
    def __init__(self, claim: Claim, seconds: float, progress: Progress) -> None:
        self.claim, self.progress = claim, progress
        self.deadline, self.allowed = Deadline(seconds), max(1.0, CASES_PER_SECOND * seconds)
        self.tried = self.met = 0
        self.closest: tuple[float, Point] | None = None
        self.obstacle = self.doubt = ""

    @property
    def is_over(self) -> bool:
        return self.tried >= self.allowed or self.deadline.remaining <= 0

    def climb(self, shape: tuple[int, int, int], rng: np.random.Generator) -> Point | None:
        """The best of some random candidates, improved by mutation. Returns a confirmed violation."""
        best: tuple[float, Candidate, Point] | None = None
        for step in range(_DRAWS + _CLIMB):
            if self.is_over or (best and best[0] > _CLEAR):
                break
            candidate = best[1].mutated(rng) if best and step >= _DRAWS else Candidate.draw(shape, rng)
            self.tried += 1
            try:
                point = candidate.point()
                ratio = float_outcome(self.claim, point).ratio
            except Unmet as unmet:
                self.obstacle = str(unmet)
                continue
            self.met += 1
            if ratio <= 1 + tolerance(point):
                ratio = min(ratio, 1.0)
                if self.closest is None or ratio > self.closest[0]:
                    self.closest = ratio, point
            if best is None or ratio >= best[0]:
                best = ratio, candidate, point
        self.progress("searching", self.tried / self.allowed)
        return best[2] if best and best[0] > 1 and self.breach(best[2]) else None

    def breach(self, point: Point) -> Outcome | None:
        if stabilizing_gain(point) is None:
            return None
        try:
            return exact_breach(self.claim, (getattr(point, name) for name in "ABCQR"), point.case)
        except Unmet:
            return None
        except Undecided as doubt:
            self.doubt = f" A case looked like a violation but is unconfirmed: {doubt}."
            return None

    def report(self, form: str, point: Point | None) -> Falsification:
        if point is None:
            ratio, plant = (self.closest[0], self.closest[1].site.plant) if self.closest else (None, None)
            reason = f"No counterexample in {self.met:,} cases, which is evidence and not proof."
            if not self.met:
                reason = f"No case met the hypotheses: {self.obstacle or 'the time ran out'}."
            return Falsification(self.claim.id, form, False, ratio, plant, self.met, reason + self.doubt)
        enough = min(1.1, math.sqrt(float_outcome(self.claim, point).ratio))

        def still_breaks(trial: Point) -> bool:
            with contextlib.suppress(Unmet):
                return enough < float_outcome(self.claim, trial).ratio and self.breach(trial) is not None
            return False

        point = shrink(point, still_breaks)
        breach = self.breach(point)
        assert breach is not None
        reason = (
            f"{self.claim.statement} Here the left side is {breach.left:.7g} and the right side "
            f"{breach.right:.7g}."
        )
        document = counterexample_document(self.claim, point)
        return Falsification(
            self.claim.id, form, True, breach.ratio, point.site.plant, self.met, reason, document
        )
