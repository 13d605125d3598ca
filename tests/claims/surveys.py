"""Surveys that the tests of the claims share."""

from sofverify import Plant, stabilize
from sofverify.claims.calibration import Calibration
from sofverify.claims.judge import judge_points, judge_run
from sofverify.claims.survey import Survey
from sofverify.theory import Settings

GENTLE = Plant(0.3, 1, [0.8, 0.6])
"""J is close to ℓ₀ and ψ = φ = 1, so κ is near 1 and the prescribed sample sizes can be run."""


def survey_of(plant, effort=2e9, **settings):
    calibration = Calibration(plant, Settings(**settings))
    run = stabilize(plant, "guarded", starts="sphere", gamma0=calibration.gamma0, zeta=calibration.zeta)
    return Survey(calibration, run, "stabilizable", 0, effort)


def judged(claim, survey):
    return judge_points(claim, list(survey.points())) if claim.at_points else judge_run(claim, survey)
