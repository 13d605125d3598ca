"""Seeded families of random plants."""

import numpy as np
from scipy.optimize import brentq

from sofverify.arrays import Array, spectral_radius
from sofverify.plant import Plant


def _with_radius(rng: np.random.Generator, n: int, radius: float) -> Array:
    matrix = rng.standard_normal((n, n))
    return matrix * radius / spectral_radius(matrix)


def gaussian_plant(n: int, m: int, p: int, seed: int) -> Plant:
    """Gaussian entries with two decimals, and ρ(A) uniform in [1.1, 2.2]. It may have no stabilizing gain."""
    rng = np.random.default_rng([seed, n, m, p])
    matrices = (
        _with_radius(rng, n, rng.uniform(1.1, 2.2)),
        rng.standard_normal((n, m)),
        rng.standard_normal((p, n)),
    )
    return Plant(*(matrix.round(2) for matrix in matrices), name=f"gaussian-{n}-{m}-{p}-{seed}")  # type: ignore[arg-type]


def planted_plant(n: int, m: int, p: int, seed: int, radius: float = 1.5, closed: float = 0.5) -> Plant:
    """A plant with ρ(A) = ``radius``, built around a gain that gives the spectral radius ``closed``."""
    rng = np.random.default_rng([seed, n, m, p])
    loop, K = _with_radius(rng, n, closed), rng.standard_normal((m, p))
    B, C = rng.standard_normal((n, m)) / np.sqrt(n), rng.standard_normal((p, n)) / np.sqrt(n)
    size = brentq(lambda size: spectral_radius(loop + size * B @ K @ C) - radius, 0, 1e4 * radius, rtol=1e-10)
    return Plant(loop + size * B @ K @ C, B, C, name=f"planted-{n}-{m}-{p}-{seed}")


def disguised(plant: Plant, seed: int, decades: float = 1.0) -> Plant:
    """The same system with its states rotated, and each input and output rescaled by up to 10^decades."""
    rng = np.random.default_rng([seed, plant.n])
    T = np.linalg.qr(rng.standard_normal((plant.n, plant.n)))[0]
    inputs, outputs = (10 ** rng.uniform(-decades, decades, count) for count in (plant.m, plant.p))
    return plant.replace(
        A=T @ plant.A @ T.T, B=T @ plant.B * inputs, C=outputs[:, None] * plant.C @ T.T, Q=T @ plant.Q @ T.T
    )


def known_cases() -> dict[str, Plant]:
    """Four small plants with known answers; docs/errata.md and docs/decide.md say what each shows."""
    plants = (
        Plant([[1, 0.5, -1.5], [0, 1.5, -1.5], [1, -0.5, 1]], [1, -1, -1], [-1, 1, -1], name="trap"),
        Plant([[1, 1], [0, 1]], [0.5, 1], [1, 0], name="double_integrator"),
        Plant([[1.2, 0], [0, 0.5]], [1, 1], [0, 1], name="hidden_mode"),
        Plant(1.5, 1, 1000, name="loud_sensor"),
    )
    return {plant.name: plant for plant in plants}
