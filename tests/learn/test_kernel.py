import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from support import FIRST, FIRST_GAIN, loops, plain_stage_costs

from sofverify import InputError, Plant
from sofverify.simulate import LinearSimulator, Simulator
from sofverify.study.families import planted_plant


@given(loops(decades=1, most=9), st.integers(1, 19), st.integers(1, 40))
def test_the_kernel_agrees_with_a_plain_loop(loop, count, horizon):
    plant, K, gamma = loop
    simulator, labels = LinearSimulator(plant), np.arange(count) // 2
    gains = K * np.linspace(0.99, 1, count)[:, None, None]
    starts = simulator.initial_states(labels)
    expected = np.array(
        [plain_stage_costs(plant, *pair, gamma, horizon) for pair in zip(gains, starts, strict=True)]
    )
    costs = simulator.stage_costs(gains, labels, gamma, horizon)
    assert np.allclose(costs, expected, rtol=1e-7, atol=1e-12 * expected.max())
    assert simulator.summed_costs(gains, labels, gamma, horizon) == approx(expected.sum(axis=1), rel=1e-7)


def test_a_start_depends_on_its_label_and_the_seed_alone():
    simulator = LinearSimulator(FIRST, seed=3)
    first, second, third = simulator.initial_states([7, 8, 7])
    assert isinstance(simulator, Simulator)
    assert (first == third).all() and (first != second).all()
    assert (LinearSimulator(FIRST, seed=3).initial_states([7]) == first).all()
    assert (LinearSimulator(FIRST, seed=4).initial_states([7]) != first).all()


def test_gaussian_starts_are_independent_standard_normals():
    states = LinearSimulator(Plant(np.eye(100), np.ones(100))).initial_states(np.arange(40_000))
    draws = states.ravel()
    assert stats.kstest(draws[:500_000], "norm").pvalue > 1e-3
    assert draws.var() == approx(1, abs=4 * np.sqrt(2 / draws.size))
    assert (np.abs(draws) > 3.8).mean() == approx(2 * stats.norm.sf(3.8), rel=0.15)
    assert np.abs(np.corrcoef(np.hstack([states[1:], states[:-1]]).T) - np.eye(200)).max() < 0.03


def test_bounded_starts_lie_on_the_sphere_with_identity_covariance():
    states = LinearSimulator(FIRST, starts="sphere").initial_states(np.arange(20_000))
    assert np.linalg.norm(states, axis=1) == approx(2)
    assert np.allclose(np.cov(states.T), np.eye(4), atol=0.03)


@pytest.mark.parametrize("n", [3, 12])
def test_an_overflow_holds_inf_and_spares_its_neighbours(n):
    plant = planted_plant(n, 1, 1, 0, radius=0.9)
    costs = LinearSimulator(plant).stage_costs([[[1e9]], [[0.0]], [[1e300]]], [0, 0, 0], 1.0, 5000)
    first = np.isinf(costs[0]).argmax()
    assert first > 0 and np.isinf(costs[0, first:]).all() and np.isinf(costs[2]).all()
    assert np.isfinite(costs[1]).all() and costs[1, -1] == 0


@pytest.mark.parametrize("n", [4, 10])
def test_results_depend_on_neither_threads_nor_batching(n):
    plant = planted_plant(n, 1, 2, 0, radius=0.9)
    gains, labels = 0.01 * np.random.default_rng(0).standard_normal((20_003, 1, 2)), np.arange(20_003)
    one, *more = (LinearSimulator(plant, threads=k).summed_costs(gains, labels, 0.9, 50) for k in (1, 2, 5))
    assert all(np.array_equal(one, other) for other in more)
    assert LinearSimulator(plant).summed_costs(gains[77:78], [77], 0.9, 50) == one[77]


def test_sums_need_no_memory_beyond_their_results():
    simulator, count = LinearSimulator(FIRST), 400_000
    gains, labels = np.broadcast_to(FIRST_GAIN, (count, 1, 2)), np.arange(count)
    simulator.summed_costs(gains[:1], labels[:1], 1.0, 100)
    tracemalloc.start()
    simulator.summed_costs(gains, labels, 1.0, 100)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * count + 300_000 * (simulator.threads + 1)


@pytest.mark.parametrize(
    "arguments, message",
    [
        (([[[1.0]]], [0], 1, 5), "must be \\(N, 1, 2\\)"),
        (([FIRST_GAIN], [0.5], 1, 5), "integer labels"),
        (([FIRST_GAIN], [0], -1, 5), "discount"),
        (([FIRST_GAIN], [0], 1, 0), "horizon"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        LinearSimulator(FIRST).stage_costs(*arguments)
