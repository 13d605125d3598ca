"""The rollout kernel beside a batched NumPy loop and python-control. Needs the extra control."""

import timeit
from collections.abc import Callable
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from sofverify.arrays import Array
from sofverify.report.style import COLOURS, new_figure
from sofverify.simulate import LinearSimulator
from sofverify.study import Study
from sofverify.study.families import planted_plant

ROLLOUTS, HORIZON, DISCOUNT = 120, 100, 0.99


def seconds(work: Callable[[], Any], repeats: int) -> float:
    calls = max(1, int(0.02 / timeit.timeit(work, number=1)))
    return min(timeit.repeat(work, number=calls, repeat=repeats)) / calls


def trial(n: int, seed: int, repeats: int) -> dict[str, Any]:
    import control

    plant = planted_plant(n, 1, 2, seed, radius=0.98)
    gains = 1e-3 * np.random.default_rng(seed).standard_normal((ROLLOUTS, 1, 2))
    simulator, labels = LinearSimulator(plant, seed), np.arange(ROLLOUTS)
    starts, feedback = simulator.initial_states(labels), gains @ plant.C

    def kernel() -> Array:
        return simulator.summed_costs(gains, labels, DISCOUNT, HORIZON)

    def numpy_loop() -> Array:
        x, total = starts, np.zeros(ROLLOUTS)
        for t in range(HORIZON):
            u = -np.einsum("kij,kj->ki", feedback, x)
            total += DISCOUNT**t * (
                np.einsum("ki,ki->k", x @ plant.Q, x) + np.einsum("ki,ki->k", u @ plant.R, u)
            )
            x = x @ plant.A.T + u @ plant.B.T
        return total

    def python_control() -> Array:
        times, totals = np.arange(HORIZON), []
        for K, F, start in zip(gains, feedback, starts, strict=True):
            x = control.initial_response(plant.to_control(K), times, start).states
            totals.append((x * ((plant.Q + F.T @ plant.R @ F) @ x)).sum(axis=0) @ DISCOUNT**times)
        return np.array(totals)

    with threadpool_limits(simulator.threads, "blas"):  # the peers get as many cores as the kernel
        for peer in (numpy_loop, python_control):
            np.testing.assert_allclose(peer(), kernel(), rtol=1e-9)
        ours, square = seconds(kernel, repeats), np.ones((1200, 1200))
        peers = {
            "numpy_ratio": seconds(numpy_loop, repeats) / ours,
            "control_ratio": seconds(python_control, 1) / ours,
        }
        peak = 2 * 1200**3 / seconds(lambda: square @ square, repeats)
    rate = 2 * ROLLOUTS * HORIZON * (n * n + 3 * n + 1) / ours
    return {
        "microseconds": 1e6 * ours,
        **peers,
        "gflops": rate / 1e9,
        "peak_gflops": peak / 1e9,
        "share_of_peak": rate / peak,
    }


def main(study: Study) -> None:
    settings = (
        {"n": n, "seed": study.seed, "repeats": study.size(15, 1)} for n in study.size((4, 40, 400), (4,))
    )
    table = study.run(trial, settings, timed=True, jobs=1)
    figure, (axes,) = new_figure()
    for peer, label, colour in (
        ("numpy", "batched NumPy", "repaired"),
        ("control", "python-control", "printed"),
    ):
        axes.loglog(table.n, table[f"{peer}_ratio"], "o-", color=COLOURS[colour], label=label)
    axes.set(xlabel="states", ylabel="times faster than", ylim=(1, None))
    axes.legend()
    study.save(
        table, table.drop(columns=["seed", "repeats", "error"]), figure, rollouts=ROLLOUTS, horizon=HORIZON
    )


if __name__ == "__main__":
    Study.main(main)
