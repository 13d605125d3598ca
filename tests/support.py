"""Plants, strategies and second methods that several test files use."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

from sofverify import Plant
from sofverify.learn.meter import Meter
from sofverify.simulate import LinearSimulator
from sofverify.study.families import known_cases

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared" / "plants"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference plants are not here")

# The paper's first example
A = np.array([[4.5, 2.8, 0, 0], [3, 2, 0, 0], [2, 0, 1.4, 0], [1.5, 0, 2, 0.4]])
B = np.array([[2.0], [2], [1], [0]])
C = np.array([[1, 0, 0.3, 0], [0, 1, 0, 0]])
FIRST = Plant(A, B, C)
FIRST_GAIN = [[2.4014, 0.8526]]
CASES = known_cases()


def write_plant(path, plant=FIRST, **extra):
    Path(path).write_text(json.dumps({**{name: getattr(plant, name).tolist() for name in "ABC"}, **extra}))
    return path


def meter_of(plant, seed=0, starts="gaussian"):
    """A meter whose budget no test reaches."""
    return Meter(LinearSimulator(plant, seed, starts), seed, 10**10, 10**12)


def radius(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()


@st.composite
def loops(draw, decades=2.0, most=4):
    """A plant, a gain and a discount with a finite cost. Each matrix has its own scale."""
    n, m, p = (draw(st.integers(1, top)) for top in (most, 3, 3))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    B, C, K, q, r = (10 ** draw(st.floats(-decades, decades)) for _ in range(5))
    gamma, damped = draw(st.floats(0.01, 1)), draw(st.floats(0.01, 0.97))
    M, states = rng.standard_normal((n, n)), 10 ** (decades / 4 * rng.uniform(-1, 1, n))
    M *= damped / radius(M) * states[:, None] / states
    K = K / max(1, B) / max(1, C) * rng.standard_normal((m, p))
    B, C = B * rng.standard_normal((n, m)), C * rng.standard_normal((p, n))
    roots = rng.standard_normal((n, n)), rng.standard_normal((m, m))
    Q, R = (size * (np.eye(len(root)) + root @ root.T) for size, root in zip((q, r), roots, strict=True))
    return Plant(M / np.sqrt(gamma) + B @ K @ C, B, C, Q, R), K, gamma


def plain_stage_costs(plant, K, x, gamma, horizon):
    costs = []
    for t in range(horizon):
        u = -np.asarray(K) @ plant.C @ x
        costs.append(gamma**t * (x @ plant.Q @ x + u @ plant.R @ u))
        x = plant.A @ x + plant.B @ u
    return np.array(costs)


class PlainSimulator:
    """What a user would write: the protocol and nothing more."""

    def __init__(self, plant):
        self.n_inputs, self.n_outputs, self._plant = plant.m, plant.p, plant
        self.rollouts = self.steps = 0

    def advance(self, x, u):
        return x @ self._plant.A.T + u @ self._plant.B.T

    def stage_costs(self, gains, starts, discount, horizon):
        self.rollouts += len(gains)
        self.steps += len(gains) * horizon
        x = np.array([np.random.default_rng(label).standard_normal(self._plant.n) for label in starts])
        feedback, costs = gains @ self._plant.C, np.full((len(gains), horizon), np.inf)
        for t in range(horizon):
            u = -(feedback @ x[..., None])[..., 0]
            costs[:, t] = discount**t * ((x * x).sum(axis=1) + (u * u).sum(axis=1))
            x = self.advance(x, u)
            if t % 64 == 0 and not np.isfinite(x).any():
                break
        return np.where(np.isnan(costs), np.inf, costs)
