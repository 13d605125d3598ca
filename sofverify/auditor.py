"""The audit itself: decide, learn, compute the constants, check the claims."""

from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sofverify.arrays import frozen
from sofverify.claims.calibration import Calibration
from sofverify.claims.judge import check_claims
from sofverify.claims.measured import measured_constants
from sofverify.claims.survey import Survey
from sofverify.claims.trace import Trace
from sofverify.errors import check_choice, check_count, check_positive
from sofverify.learn import METHODS, Run
from sofverify.oracle.certificates import certify_gain
from sofverify.oracle.decision import decide
from sofverify.plant.matrices import gain_matrix
from sofverify.plant.model import Plant, check_plant
from sofverify.progress import Progress, silent
from sofverify.report import tables
from sofverify.report.record import Audit
from sofverify.report.values import ConstantValues, constant_values
from sofverify.stabilizer import stabilize
from sofverify.theory import Settings
from sofverify.threads import blas_threads_for

_MOST_ROLLOUTS = 1_500_000
_MULTIPLY_ADDS = 4e10


def audit_plant(
    plant: Plant,
    seed: int = 0,
    method: str = "guarded",
    gain: ArrayLike | None = None,
    *,
    max_rollouts: int | None = None,
    time_limit: float = 20.0,
    progress: Progress = silent,
    **settings: float | None,
) -> Audit:
    """Hold the paper's theory against the truth on one discrete plant.

    Parameters
    ----------
    plant : Plant
    seed : int
    method : {"guarded", "paper", "adaptive"}
        The learner along whose run the claims are checked.
    gain : array_like, optional
        A gain for u = −Ky to audit in place of a learned one.
    max_rollouts : int, optional
        The learner's budget. A run that it cuts short is audited as far as it went.
    time_limit : float
        Seconds for deciding stabilizability.
    progress : callable, optional
    **settings
        Fields of `sofverify.theory.Settings`, such as ``epsilon`` and ``zeta``.

    Returns
    -------
    Audit
    """
    check_count("seed", seed, least=0)
    check_choice("method", method, METHODS)
    check_positive("time_limit", time_limit)
    with np.errstate(all="ignore"), blas_threads_for(plant.n):
        calibration = _calibrate(plant, settings, progress)
        run = (
            _learn(calibration, method, seed, max_rollouts, progress) if gain is None else _given(plant, gain)
        )
        decision = decide(plant, time_limit, seed, progress, hint=run.gain)
        survey = Survey(calibration, run, decision.verdict, seed)
        claims = tables.claims_table(check_claims(survey, progress))
        progress("making tables", 0.5)
        return Audit(
            plant,
            decision,
            run,
            plant.spectral_radius(run.gain),
            constant_values(calibration, survey.trace),
            measured_constants(survey),
            claims,
            tables.trajectory_table(survey.trace),
            tables.iteration_table(survey.trace),
            tables.gradient_table(survey),
            seed,
        )


def constants(
    plant: Plant, seed: int = 0, *, progress: Progress = silent, **settings: float | None
) -> ConstantValues:
    """The theory's constants on one discrete plant: printed, repaired and sharpened.

    The sharpened N_total is a sum along a run, so the guarded learner runs once.

    Parameters
    ----------
    plant : Plant
    seed : int
    progress : callable, optional
    **settings
        As for `audit_plant`.

    Returns
    -------
    ConstantValues
    """
    with np.errstate(all="ignore"), blas_threads_for(plant.n):
        calibration = _calibrate(plant, settings, progress)
        return constant_values(
            calibration, Trace(calibration, _learn(calibration, "guarded", seed, None, progress))
        )


def _calibrate(plant: Plant, settings: dict[str, Any], progress: Progress) -> Calibration:
    check_plant(plant)
    for name in settings:
        check_choice("A setting's name", name, [field.name for field in fields(Settings)])
    return Calibration(plant, Settings(**settings), progress)


def _learn(
    calibration: Calibration, method: str, seed: int, max_rollouts: int | None, progress: Progress
) -> Run:
    """A run on bounded starts, as Assumption 1 needs. Its default budget shrinks as the plant grows."""
    plant, learner = calibration.plant, METHODS[method]
    shared = {"gamma0": calibration.gamma0, "zeta": calibration.zeta, "epsilon": calibration.settings.epsilon}
    chosen: dict[str, Any] = {name: value for name, value in shared.items() if name in learner.setting_names}
    if max_rollouts is None:
        max_rollouts = (
            min(learner.max_rollouts, _MOST_ROLLOUTS) if method == "guarded" else learner.max_rollouts
        )
        chosen["max_steps"] = int(
            np.clip(_MULTIPLY_ADDS / (plant.n * (plant.n + 2 * plant.m) + 16), 1e5, learner.max_steps)
        )
    return stabilize(plant, method, seed, max_rollouts, starts="sphere", progress=progress, **chosen)


def _given(plant: Plant, gain: ArrayLike) -> Run:
    """The user's gain as a run of no steps. It counts as stabilized only with an exact proof."""
    K = frozen(gain_matrix(gain, plant.m, plant.p))
    if certify_gain(plant, K):
        return Run("given", "stabilized", "it stabilizes the plant, by an exact proof.", K, 0, 0, (), 0.0)
    if plant.spectral_radius(K) < 1:
        return Run(
            "given",
            "stalled",
            "it looks stable in floating point, but that could not be proved.",
            K,
            0,
            0,
            (),
            None,
        )
    hint = " Its negative does: the convention here is u = −Ky." if plant.spectral_radius(-K) < 1 else ""
    return Run("given", "diverged", f"it does not stabilize the plant.{hint}", K, 0, 0, (), None)
