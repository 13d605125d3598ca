"""A Gymnasium environment as a Simulator. It needs the extra ``gym``."""

import math
from typing import Any

import numpy as np

from sofverify.arrays import Array
from sofverify.errors import InputError


class GymSimulator:
    """Rollouts of u = −Ky on an environment whose reward is the negated cost.

    A start label is the seed of ``reset``. Actions are clipped to the action space. An episode that
    terminates has failed, and costs inf from there on; a time limit's truncation is ignored.

    Parameters
    ----------
    env : gymnasium.Env
        With Box spaces, and an observation of zero at the equilibrium to be stabilized.
    linear : bool
        Declare that the environment is linear, with Gaussian or spherical starts of identity
        covariance. Only then, and without noise, does ``stabilized`` carry its guarantee.

    Attributes
    ----------
    noisy : bool or None
        Whether the environment has drawn random numbers while stepping; None until it has.
    """

    def __init__(self, env: Any, linear: bool = False) -> None:
        try:
            from gymnasium.spaces import Box
        except ImportError:
            raise InputError(
                'GymSimulator needs Gymnasium. In the checkout, run: pip install ".[gym]"'
            ) from None
        for name in ("action_space", "observation_space"):
            if not isinstance(space := getattr(env, name, None), Box):
                raise InputError(f"The {name} is {space}. Static output feedback needs Box spaces.")
        self.env, self.linear = env, linear
        self.noisy: bool | None = None
        self.n_inputs, self.n_outputs = (
            math.prod(env.action_space.shape),
            math.prod(env.observation_space.shape),
        )

    def stage_costs(self, gains: Array, starts: Array, discount: float, horizon: int) -> Array:
        """Discounted stage costs, of shape (N, horizon); see `Simulator.stage_costs`."""
        costs = np.full((len(gains), horizon), np.inf)
        with np.errstate(all="ignore"):
            for row, gain, start in zip(costs, np.asarray(gains), starts, strict=True):
                observation, _ = self.env.reset(seed=int(start))
                drawn = self.env.np_random.bit_generator.state
                self._episode(row, gain, observation, discount)
                self.noisy = self.noisy or drawn != self.env.np_random.bit_generator.state or None
        return costs

    def _episode(self, row: Array, gain: Array, observation: Any, discount: float) -> None:
        space = self.env.action_space
        ceiling = float(np.finfo(space.dtype).max) ** 0.9 if space.dtype.kind == "f" else math.inf
        for t in range(len(row)):
            action = np.clip(-(gain @ np.ravel(observation)).reshape(space.shape), space.low, space.high)
            observation, reward, terminated, _, _ = self.env.step(action.astype(space.dtype))
            cost = -float(reward)
            if cost > ceiling:  # about to overflow, after which NaN would follow
                return
            row[t] = discount**t * cost + 0.0
            if terminated or math.isnan(cost):
                return
