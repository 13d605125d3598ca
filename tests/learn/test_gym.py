import gymnasium
import numpy as np
import pytest
from gymnasium.spaces import Box
from gymnasium.utils.env_checker import check_env
from pytest import approx
from support import FIRST, FIRST_GAIN, plain_stage_costs

from sofverify import InputError, stabilize
from sofverify.simulate import GymSimulator
from sofverify.simulate.cartpole import CartPole


class LinearEnv(gymnasium.Env):
    def __init__(self, dtype=np.float64):
        self.action_space, self.observation_space = (Box(-np.inf, np.inf, (k,), dtype) for k in (1, 2))

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.x = self.np_random.standard_normal(4)
        return FIRST.C @ self.x, {}

    def step(self, u):
        cost, self.x = self.x @ self.x + u @ u, FIRST.A @ self.x + FIRST.B @ u
        return FIRST.C @ self.x, -cost, False, False, {}


def test_costs_are_negated_rewards_and_a_time_limit_is_ignored():
    env = gymnasium.wrappers.TimeLimit(LinearEnv(), 3)
    costs = GymSimulator(env).stage_costs(np.array([FIRST_GAIN]), np.array([5]), 0.9, 10)
    env.reset(seed=5)
    assert costs[0] == approx(plain_stage_costs(FIRST, FIRST_GAIN, env.unwrapped.x, 0.9, 10))


@pytest.mark.parametrize("linear, risk", [(True, 1e-6), (False, None)])
def test_only_an_environment_declared_linear_gets_the_guarantee(linear, risk):
    run = stabilize(GymSimulator(LinearEnv(), linear))
    assert run.status == "stabilized" and FIRST.spectral_radius(run.gain) < 1 and run.risk == risk


def test_single_precision_actions():
    run = stabilize(GymSimulator(LinearEnv(np.float32)))
    assert run.status == "stabilized" and FIRST.spectral_radius(run.gain) < 1


@pytest.mark.filterwarnings("ignore:.*Box")
def test_the_cart_pole_is_a_proper_environment():
    env = CartPole()
    check_env(env, skip_render_check=True)
    assert np.isinf(GymSimulator(env).stage_costs(np.zeros((1, 1, 3)), np.array([0]), 1.0, 200)[0, -1])


@pytest.mark.parametrize("noise", [0.0, 0.02])
def test_the_learned_gain_balances_the_nonlinear_cart_pole(noise):
    run = stabilize(GymSimulator(CartPole(noise)), max_steps=3_000_000)
    assert run.status == "stabilized" and run.risk is None and "does not apply" in run.reason
    env = CartPole()
    y, _ = env.reset(seed=12345)
    for _ in range(20_000):
        y, *_ = env.step(-run.gain @ y)
    assert np.abs(env.state).max() < 1e-3


def test_other_spaces_are_refused():
    with pytest.raises(InputError, match="needs Box spaces"):
        GymSimulator(gymnasium.make("CartPole-v1"))
