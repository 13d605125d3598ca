"""decide(): does a stabilizing gain exist? Searches propose, and only the checker's word counts."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, partial
from itertools import chain, islice
from typing import Any, Literal

import numpy as np

from sofverify.arrays import Array, frozen
from sofverify.errors import check_count, check_positive
from sofverify.oracle.certificates import certified
from sofverify.oracle.deadline import Deadline, OutOfTime
from sofverify.oracle.gain_search import GainSearch
from sofverify.oracle.lmi import Condition, lmi_conditions
from sofverify.oracle.placement import LARGEST_PLACEMENT, placed_gains
from sofverify.oracle.proofs.cells import Cells, Interval, decompose
from sofverify.oracle.proofs.exact import Proof
from sofverify.oracle.proofs.farkas import farkas_proof
from sofverify.oracle.proofs.minors import Minors
from sofverify.oracle.proofs.modes import ROUNDING, Mode, hidden_mode_proofs, nearly_hidden_mode
from sofverify.oracle.proofs.squares import squares_proof
from sofverify.oracle.proofs.stable import lyapunov_seconds, stability_proofs
from sofverify.oracle.scaling import scale_plant
from sofverify.plant.model import Plant, check_plant
from sofverify.progress import Progress, silent
from sofverify.threads import blas_threads_for

Verdict = Literal["stabilizable", "not_stabilizable", "unknown"]
_THIN_MARGIN = 1e-3


@dataclass(frozen=True, eq=False)
class Decision:
    """Whether some u = −Ky stabilizes a plant.

    Attributes
    ----------
    verdict : {"stabilizable", "not_stabilizable", "unknown"}
    method, reason : str
        The kind of proof, and the answer in words.
    gain : ndarray or None
        A certified stabilizing gain.
    spectral_radius, abscissa : float or None
        ρ(A − BKC) in discrete time, or its largest real part in continuous time, for the best gain found.
    margin : float or None
        1 − ρ, or minus the abscissa, for the certified gain.
    intervals : tuple of Interval, or None
        Every stabilizing gain, when the gain is a scalar.
    conditions : tuple of Condition
        The LMI conditions.
    certificate : dict or None
        What `verify` rechecks.
    """

    verdict: Verdict
    method: str
    reason: str
    gain: Array | None = None
    spectral_radius: float | None = None
    abscissa: float | None = None
    margin: float | None = None
    intervals: tuple[Interval, ...] | None = None
    conditions: tuple[Condition, ...] = field(default=(), repr=False)
    certificate: dict[str, Any] | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The JSON object of ``sofverify decide``."""
        document = asdict(replace(self, certificate=None))
        del document["certificate"]
        return document


def decide(
    plant: Plant,
    time_limit: float = 30.0,
    seed: int = 0,
    progress: Progress = silent,
    *,
    hint: Array | None = None,
) -> Decision:
    """Decide whether a static output feedback gain stabilizes ``plant``, with a proof either way.

    Parameters
    ----------
    plant : Plant
        Discrete or continuous. Each float stands for its shortest decimal.
    time_limit : float
        Seconds after which the verdict is ``unknown``.
    seed : int
    progress : callable, optional
    hint : ndarray, optional
        A gain to start from, if it is stabilizing.

    Returns
    -------
    Decision

    Examples
    --------
    >>> decide(Plant([[1.5]], [[1.0]], [[1.0]])).intervals[0].low_exact
    '1/2'
    """
    check_plant(plant)
    check_positive("time_limit", time_limit)
    check_count("seed", seed, least=0)
    deadline = Deadline(0.97 * time_limit)
    timeout = f"Neither a gain nor a proof was found within {time_limit:g} s."
    if deadline.remaining < 3e-9 * plant.n**3:
        return Decision("unknown", "time_limit", f"{timeout} The eigenvalues alone would take longer.")
    with np.errstate(all="ignore"), blas_threads_for(plant.n):
        inquiry = _Inquiry(
            plant, seed, deadline, lambda: progress("deciding", 1 - deadline.remaining / time_limit)
        )
        return inquiry.completed(inquiry.answer(hint) or inquiry.unknown(timeout))


class _Inquiry:
    """Alternates between looking for a gain and looking for a proof that there is none, cheapest first."""

    def __init__(self, plant: Plant, seed: int, deadline: Deadline, tick: Callable[[], None]) -> None:
        self.plant, self.deadline, self.tick = plant, deadline, tick
        self.scaled = scale_plant(plant)
        reserve = min(1.3 * lyapunov_seconds(plant.n), deadline.remaining)
        self.search_deadline = Deadline(deadline.remaining - reserve)
        self.search = GainSearch(self.scaled, seed, self.search_deadline)
        self.starts = self.search.starts()
        self.already_stable = self.search.excess < -ROUNDING
        self.suspect = nearly_hidden_mode(self.scaled)
        self.hidden: Mode | None = None
        self.cells: Cells | None = None
        self._tried = 0.0

    def answer(self, hint: Array | None) -> Decision | None:
        steps: list[Callable[[], Decision | None]] = [self.by_hidden_mode, partial(self.by_search, 1)]
        if hint is not None and self.scaled.loop_excess(hint / self.scaled.gain_scale) < 0:
            steps.append(partial(self._descend, hint / self.scaled.gain_scale))
        if self.suspect:
            # A proof of "no" would hinge on the last digits, so only a robust gain can settle it.
            steps += [partial(self.by_cells, 2), partial(self.by_search, 12)]
        else:
            steps += [self.by_farkas, partial(self.by_cells, 2), partial(self.by_search, 3), self.by_lmi]
            steps += [partial(self.by_placement, 2), partial(self.by_squares, 2), partial(self.by_search, 8)]
            steps += [partial(self.by_placement, 8), partial(self.by_squares, 3), partial(self.by_cells, 3)]
        for step in chain(steps, self._until_time_is_up()):
            with contextlib.suppress(OutOfTime, np.linalg.LinAlgError, OverflowError):
                self.deadline.need()
                self.tick()
                if decision := step():
                    return decision
        return None

    def _until_time_is_up(self) -> Iterator[Callable[[], Decision | None]]:
        while not (self.suspect or self.search.out_of_time):
            yield partial(self.by_search, 20)
            yield partial(self.by_placement, 10)

    def by_hidden_mode(self) -> Decision | None:
        for proof, mode in hidden_mode_proofs(self.plant, self.deadline.share(0.7)):
            if decision := self._no(proof, "hidden_mode", f"{mode}, so every closed loop has it."):
                self.hidden = mode
                return decision
        return None

    def by_search(self, restarts: int) -> Decision | None:
        for start in islice(self.starts, restarts):
            if decision := self._descend(start):
                return decision
            if self.search.out_of_time:
                break
            self.tick()
        return None

    def by_placement(self, batches: int) -> Decision | None:
        for _ in range(batches if self.plant.n <= LARGEST_PLACEMENT else 0):
            gains = placed_gains(self.minors, self.scaled, self.search.rng, self.search_deadline)
            if decision := next(filter(None, map(self._descend, gains[:1])), None):
                return decision
        return None

    def by_lmi(self) -> Decision | None:
        return next(filter(None, map(self._descend, self.lmis[1])), None)

    def by_farkas(self) -> Decision | None:
        reason = (
            "A positive combination of coefficients that are positive for every stable loop is never "
            "positive."
        )
        return (
            self._no(farkas_proof(self.minors, self.deadline), "farkas", reason)
            if self.minors.entries > 1
            else None
        )

    def by_squares(self, degree: int) -> Decision | None:
        reason = f"Terms of degree {degree} in K's minors, each positive for every stable loop, sum to zero."
        return self._no(
            squares_proof(self.minors, degree, self.deadline.share(0.9)), "sum_of_squares", reason
        )

    def by_cells(self, most_entries: int) -> Decision | None:
        if self.minors.entries > most_entries or self.cells:
            return None
        self.cells = decompose(self.minors, self.deadline.share(0.6))
        gains = [self.minors.gain(point) for point in self.cells.stable]
        starts = [gain.astype(float) / self.scaled.gain_scale for gain in gains]
        for start in sorted(starts, key=self.scaled.loop_excess)[:2]:
            if decision := self._descend(start):
                return decision
        if self.suspect:
            return None
        if gains:
            note = (
                "The stabilizing set is so thin that rounding can matter: "
                "the certificate holds the exact gain."
            )
            return self._yes({"kind": "routh"}, gains[0], note)
        pieces = "intervals" if self.minors.entries == 1 else "cells"
        reason = (
            f"The gains split into {pieces} on which stability cannot change, and none of them is stable."
        )
        return self._no(self.cells.proof, pieces, reason)

    @cached_property
    def minors(self) -> Minors:
        return Minors(self.plant, self.deadline.share(0.7))

    @cached_property
    def lmis(self) -> tuple[list[Condition], list[Array]]:
        return lmi_conditions(self.scaled, self.deadline.share(0.25))

    def unknown(self, timeout: str) -> Decision:
        best = f"The best gain found leaves {self._describe(self.search.excess * self.scaled.rate)}."
        if self.search.excess < -ROUNDING:
            best += " It looks stable in floating point, but that could not be proved in time."
        if self.suspect:
            reason = (
                f"{self.suspect}, to within rounding; no exact proof shows whether it really is so. {best}"
            )
            return Decision("unknown", "nearly_hidden_mode", reason)
        return Decision("unknown", "time_limit", f"{timeout} {best}")

    def completed(self, decision: Decision) -> Decision:
        """With the spectral radius, the intervals and the LMI conditions filled in."""
        plant, intervals = self.plant, None
        if plant.m * plant.p == 1 and decision.verdict != "unknown":
            with contextlib.suppress(OutOfTime):
                intervals = (
                    ()
                    if decision.gain is None
                    else (self.cells or decompose(self.minors, self.deadline.share(0.8))).intervals
                )
        if self.already_stable and decision.gain is not None:
            decision = replace(
                decision, reason=f"The plant is already stable without feedback. {decision.reason}"
            )
        conditions = self.lmis[0]
        if self.hidden:
            failed = "detectability" if self.hidden.unobservable else "stabilizability"
            conditions = [replace(c, status="fails") if c.name == failed else c for c in conditions]
        excess = self.search.excess * self.scaled.rate if decision.margin is None else -decision.margin
        radius, abscissa = (None, excess) if plant.continuous else (1 + excess, None)
        return replace(
            decision,
            spectral_radius=radius,
            abscissa=abscissa,
            intervals=intervals,
            conditions=tuple(conditions),
        )

    def _descend(self, start: Array) -> Decision | None:
        search = self.search
        with contextlib.suppress(OutOfTime, np.linalg.LinAlgError):
            search.descend(start)
            for other in islice(self.starts, 2):  # another branch may leave more room
                if -_THIN_MARGIN < search.excess < 0:
                    search.descend(other)
        if not search.excess < self._tried - ROUNDING:
            return None
        self._tried = search.excess
        gain = self._shortened(search.best * self.scaled.gain_scale)
        if not np.isfinite(gain).all():
            return None
        proofs = stability_proofs(self.plant, gain, self.deadline)
        return next(filter(None, (self._yes(proof, gain) for proof in proofs)), None)

    def _shortened(self, gain: Array) -> Array:
        """The gain in few digits, if that keeps nearly all of its margin."""
        for digits in (4, 6, 9) if self.plant.n < 300 else ():
            short = np.array([[float(f"{entry:.{digits}g}") for entry in row] for row in gain])
            if self.scaled.loop_excess(short / self.scaled.gain_scale) < 0.98 * self.search.excess:
                return short
        return gain

    def _yes(self, proof: Proof, gain: Array, note: str = "") -> Decision | None:
        certificate = certified(self.plant, proof, gain)
        if certificate is None:
            return None
        rounded = frozen(gain.astype(float))
        excess = self.scaled.loop_excess(rounded / self.scaled.gain_scale) * self.scaled.rate
        by = "a Lyapunov function" if proof["kind"] == "lyapunov" else "Routh's test"
        reason = (
            f"A gain gives {self._describe(excess)}, a margin of {-excess:.3g}, certified by {by}. {note}"
        )
        return Decision(
            "stabilizable", proof["kind"], reason.strip(), rounded, margin=-excess, certificate=certificate
        )

    def _no(self, proof: Proof | None, method: str, reason: str) -> Decision | None:
        certificate = proof and certified(self.plant, proof)
        return Decision("not_stabilizable", method, reason, certificate=certificate) if certificate else None

    def _describe(self, excess: float) -> str:
        if self.plant.continuous:
            return f"a largest real part of {excess:.6g}"
        return f"a spectral radius of {1 + excess:.{6 if abs(excess) > 1e-5 else 15}g}"
