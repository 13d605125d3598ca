import math

import numpy as np
import pytest
from hypothesis import given
from pytest import approx
from scipy.linalg import solve_discrete_are, solve_discrete_lyapunov
from support import CASES, FIRST, FIRST_GAIN, loops

from sofverify import Plant, load_plant
from sofverify.oracle import cost, evaluate
from sofverify.oracle.path import follow_minimizers


def close(first, second, tolerance=1e-7):
    return np.linalg.norm(first - second) <= tolerance * np.linalg.norm(second)


def test_a_scalar_cost_is_a_geometric_series():
    assert cost(Plant(2, 1, 3, Q=5, R=7), [[0.5]], 0.9) == approx((5 + 7 * 1.5**2) / (1 - 0.9 * 0.5**2))


@pytest.mark.parametrize("A", [1.0, -1.0, 1 + 1e-9, 1e200, [[0, 1], [-1, 0]], [[1, 1], [0, 1]]])
def test_outside_the_stable_set_everything_is_infinite(A):
    n = len(np.atleast_2d(A))
    at = evaluate(Plant(A, np.ones(n), np.ones(n)), [[0]])
    assert at.cost == math.inf and not at.stable
    assert all(np.isinf(part).all() for part in (at.P, at.Sigma, at.gradient, at.hessian))


@given(loops())
def test_the_solutions_agree_with_scipy(loop):
    at = evaluate(*loop)
    assert close(at.P, solve_discrete_lyapunov(at.M.T, at.W))
    assert close(at.Sigma, solve_discrete_lyapunov(at.M, np.eye(len(at.M))))
    assert at.accuracy < 1e-7


@given(loops(decades=0.5))
def test_derivatives_and_changes_agree_with_differences(loop):
    plant, K, gamma = loop
    at, step = evaluate(*loop), 1e-7 * np.cos(np.arange(K.size)).reshape(K.shape)
    ahead, behind = (evaluate(plant, K + sign * step, gamma) for sign in (1, -1))
    assert (ahead.cost - behind.cost) / 2 == approx((at.gradient * step).sum(), rel=1e-4, abs=1e-13 * at.cost)
    assert close((ahead.gradient - behind.gradient).ravel() / 2, at.hessian @ step.ravel(), 1e-4)
    change = at.change(step)
    assert close(change.gradient, ahead.gradient - at.gradient, 1e-4)
    assert close(at.P + change.P, ahead.P, 1e-11) and close(at.Sigma + change.Sigma, ahead.Sigma, 1e-11)


def test_a_change_far_below_rounding_is_still_accurate():
    at = evaluate(FIRST, [[2.5, 0.8]])
    assert at.change(np.array([[1e-40, 0]])).cost == approx(1e-40 * at.gradient[0, 0], rel=1e-9, abs=0)


def test_the_residual_check_notices_an_ill_conditioned_cost():
    T = np.array([[0.6, 0.8], [-0.8, 0.6]])
    assert evaluate(Plant(T @ [[0.9, 1e6], [0, 0.9]] @ T.T, [1, 1], [1, 1]), [[0]]).accuracy > 1e-4


@pytest.mark.parametrize(
    "name, gamma0, j_bar, gain",
    [("paper-numerical", 0.01, 109.8, FIRST_GAIN), ("paper-cartpole", 0.1, 1304.3, [[-6.190, 6.018]])],
)
def test_the_path_of_minimizers_gives_the_reference_values(name, gamma0, j_bar, gain):
    path = follow_minimizers(load_plant(name), gamma0)
    assert path.j_bar == approx(j_bar, abs=0.05) and np.allclose(path.gain, gain, atol=1e-3)
    assert "lower estimate" in path.note


def test_under_state_feedback_the_path_ends_at_the_riccati_solution():
    plant = FIRST.replace(C=np.eye(4))
    optimum = np.trace(solve_discrete_are(plant.A, plant.B, plant.Q, plant.R))
    assert follow_minimizers(plant, 0.01).j_bar == approx(optimum, rel=1e-6)


def test_the_traps_path_blows_up():
    path = follow_minimizers(CASES["trap"], 0.1)
    assert path.j_bar == math.inf and path.gamma == approx(0.56, abs=0.01)
