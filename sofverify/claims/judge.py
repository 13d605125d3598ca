"""From outcomes to verdicts, in one place."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv

from sofverify.claims.balls import Undecided
from sofverify.claims.exact_site import LARGEST_ORDER
from sofverify.claims.outcome import Outcome, exact_breach, float_outcome, inequalities, outcome_of, tolerance
from sofverify.claims.point import Point
from sofverify.claims.registry import CLAIMS, Claim, Trials, Unmet
from sofverify.claims.sampling import TAIL
from sofverify.claims.survey import Survey
from sofverify.progress import Progress, silent

_MOST_RECHECKS = 6


@dataclass(frozen=True)
class Finding:
    """The verdict on one claim in one form; docs/claims.md defines the fields."""

    id: str
    form: str
    verdict: str
    cases: int
    worst_ratio: float | None
    detail: str
    known_erratum: bool


def check_claims(survey: Survey, progress: Progress = silent) -> list[Finding]:
    points, findings = list(survey.points()), []
    for done, claim in enumerate(CLAIMS.values()):
        progress("checking claims", done / len(CLAIMS))
        findings.append(judge_points(claim, points) if claim.at_points else judge_run(claim, survey))
    return findings


def judge_points(claim: Claim, points: list[Point]) -> Finding:
    results: list[tuple[Outcome, Point]] = []
    skipped: Counter[tuple[str, str]] = Counter()
    for point in points:
        try:
            results.append((float_outcome(claim, point), point))
        except Unmet as unmet:
            skipped[unmet.verdict, str(unmet)] += 1
    if not results:
        verdict, reason = skipped.most_common(1)[0][0]
        return _finding(claim, verdict, len(points), None, f"In no case does it apply: {reason}.")
    results.sort(key=lambda result: -result[0].ratio)

    suspects = [(outcome, point) for outcome, point in results if outcome.ratio > 1 + tolerance(point)]
    doubts = ["more apparent breaches than were rechecked"] if len(suspects) > _MOST_RECHECKS else []
    # A breach within the tolerance raises no doubt, but balls can still show that it is real.
    slight = results[:1] if results[0][0].ratio > 1 + 1e-13 and points[0].n <= LARGEST_ORDER else []
    for outcome, point in suspects[:_MOST_RECHECKS] or slight:
        try:
            if breach := _confirmed(claim, outcome, point):
                exactly = ", confirmed in ball arithmetic" if point.n <= LARGEST_ORDER else ""
                return _finding(
                    claim, "violated", len(results), breach.ratio, f"{_sides(breach, point)}{exactly}."
                )
        except Undecided as doubt:
            doubts += [str(doubt)] if suspects else []
    clean = [(outcome, point) for outcome, point in results if outcome.ratio <= 1 + tolerance(point)]
    if doubts or not clean:
        detail = f"{_sides(*results[0])}, but {(doubts or ['that is rounding'])[-1]}."
        return _finding(claim, "inconclusive", len(results), None, detail)
    left_out = "".join(f" {count} left out: {reason}." for (_, reason), count in skipped.items())
    return _finding(
        claim, "holds", len(clean), min(1.0, clean[0][0].ratio), f"Closest: {_sides(*clean[0])}.{left_out}"
    )


def _confirmed(claim: Claim, outcome: Outcome, point: Point) -> Outcome | None:
    if outcome.estimated:
        raise Undecided("one side is only an estimate")
    if point.n > LARGEST_ORDER:
        if outcome.ratio < 1 + 100 * tolerance(point):
            raise Undecided("the plant is too large to recheck so small a breach exactly")
        return outcome
    try:
        return exact_breach(claim, (getattr(point, name) for name in "ABCQR"), point.case)
    except Unmet:
        return None
    except Undecided:
        if not claim.is_ours and outcome.ratio > 1 + 100 * tolerance(point):
            raise Undecided(
                "balls cannot confirm it; write the claim with the functions of sofverify.claims"
            ) from None
        raise


def judge_run(claim: Claim, survey: Survey) -> Finding:
    try:
        with np.errstate(all="ignore"):
            result = claim.check(survey, claim.form)
            if isinstance(result, Trials):
                return _judge_trials(claim, result)
            outcomes = [outcome_of(inequality) for inequality in inequalities(result)]
    except Unmet as unmet:
        reason = str(unmet)
        return _finding(
            claim,
            unmet.verdict,
            0,
            None,
            f"{reason[0].upper() if reason[0].isascii() else reason[0]}{reason[1:]}.",
        )
    worst = max(outcomes, key=lambda outcome: outcome.ratio)
    verdict = "holds" if worst.ratio <= 1 + 1e-9 else "inconclusive" if worst.estimated else "violated"
    sides = (
        f"{worst.left:.5g} against {f'{worst.right:.5g}' if worst.right < math.inf else 'more than 1e308'}"
    )
    ratio = min(1.0, worst.ratio) if verdict == "holds" else worst.ratio
    return _finding(claim, verdict, len(outcomes), ratio, f"{'Closest: ' * (verdict == 'holds')}{sides}.")


def clopper_pearson(failures: int, trials: int) -> tuple[float, float]:
    """A two-sided 99% interval for a failure rate."""
    low = betaincinv(failures, trials - failures + 1, TAIL) if failures else 0.0
    high = betaincinv(failures + 1, trials - failures, 1 - TAIL) if failures < trials else 1.0
    return float(low), float(high)


def _judge_trials(claim: Claim, trials: Trials) -> Finding:
    """The ratio reported is the (1 − δ)-quantile, as the claim allows a share δ of trials to fail."""
    ratios = np.nan_to_num(trials.ratios, nan=np.inf, posinf=np.inf)
    failures = int((ratios > 1).sum())
    low, high = clopper_pearson(failures, len(ratios))
    verdict = "holds" if high <= trials.delta else "violated" if low > trials.delta else "inconclusive"
    detail = (
        f"{failures} of {len(ratios)} trials fail {trials.note}: a rate in [{low:.2g}, {high:.2g}] "
        f"against δ = {trials.delta:.2g}{', so more trials are needed' * (verdict == 'inconclusive')}."
    )
    return _finding(
        claim, verdict, len(ratios), float(np.quantile(ratios, 1 - trials.delta, method="higher")), detail
    )


def _sides(outcome: Outcome, point: Point) -> str:
    digits = 4 if abs(outcome.ratio - 1) > 1e-2 else 7 if abs(outcome.ratio - 1) > 1e-5 else 15
    return f"{outcome.left:.{digits}g} against {outcome.right:.{digits}g} at γ = {point.gamma:.4g}"


def _finding(claim: Claim, verdict: str, cases: int, ratio: float | None, detail: str) -> Finding:
    if verdict == "violated" and claim.erratum:
        detail += f" Known erratum: {claim.erratum}."
    return Finding(claim.id, claim.form, verdict, cases, ratio, detail, bool(claim.erratum))
