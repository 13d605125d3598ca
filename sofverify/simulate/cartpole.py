"""The nonlinear cart-pole, as a worked example of a Gymnasium environment. It needs the extra ``gym``."""

import math
from typing import Any

import gymnasium
import numpy as np

from sofverify.arrays import Array

_CART, _POLE, _LENGTH, _GRAVITY, _PERIOD = 1.0, 0.1, 0.5, 9.81, 0.05
_OUTPUT = np.array([[1.0, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 1]])


class CartPole(gymnasium.Env):
    """A point mass on a light pole on a cart, pushed by a bounded force every 0.05 s.

    The state is position, angle, speed and angular speed. The three outputs are position plus speed,
    the angle and the angular speed. The reward is −(‖x‖² + u²), and an episode ends when the pole lies flat.

    Parameters
    ----------
    noise : float
        The standard deviation of a random force.
    """

    def __init__(self, noise: float = 0.0) -> None:
        self.action_space = gymnasium.spaces.Box(-50.0, 50.0, (1,), np.float64)
        self.observation_space = gymnasium.spaces.Box(-np.inf, np.inf, (3,), np.float64)
        self.noise, self.state = noise, np.zeros(4)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Array, dict[str, Any]]:
        super().reset(seed=seed)
        self.state = 0.05 * self.np_random.standard_normal(4)
        return _OUTPUT @ self.state, {}

    def step(self, action: Array) -> tuple[Array, float, bool, bool, dict[str, Any]]:
        position, angle, speed, spin = self.state.tolist()
        force = float(action[0])
        cost = float(self.state @ self.state) + force**2
        if self.noise:
            force += self.noise * self.np_random.standard_normal()
        sine, cosine = math.sin(angle), math.cos(angle)
        push = (force + _POLE * sine * (_LENGTH * spin**2 - _GRAVITY * cosine)) / (_CART + _POLE * sine**2)
        speed += _PERIOD * push
        spin += _PERIOD * (_GRAVITY * sine - push * cosine) / _LENGTH
        self.state = np.array([position + _PERIOD * speed, angle + _PERIOD * spin, speed, spin])
        return _OUTPUT @ self.state, -cost, abs(angle) > math.pi / 2, False, {}
