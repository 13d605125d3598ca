"""Random plants and cases that meet the claims' common hypothesis, a finite cost, by construction."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from sofverify.arrays import Array, spectral_radius
from sofverify.claims.case import Case
from sofverify.claims.point import Point, Site
from sofverify.plant import Plant

_KNOBS = (
    "B", "C", "K", "radius", "gamma", "share", "estimate", "t", "zeta", "epsilon", "j_bar", "gamma0",
    "weight", "state_feedback",
)  # fmt: skip
_LARGEST_KNOB = 11.0


@dataclass(frozen=True, eq=False)
class Candidate:
    """Unconstrained numbers that stand for a plant and a case.

    They give the damped closed loop M and its spectral radius, and A follows from M and K. Diagonal
    Q and R lose nothing, since a rotation of states or inputs changes no claim.
    """

    shape: tuple[int, int, int]
    genes: Array

    @classmethod
    def draw(cls, shape: tuple[int, int, int], rng: np.random.Generator) -> "Candidate":
        n, m, p = shape
        spread = rng.choice([0.5, 2.0, 4.0])
        knobs = spread * rng.standard_normal(len(_KNOBS))
        diagonals = rng.choice([0.0, 0.5 * spread]) * rng.standard_normal(2 * n + m)
        return cls(
            shape, np.concatenate([knobs, diagonals, rng.standard_normal(n * (n + m + p) + 2 * m * p)])
        )

    def mutated(self, rng: np.random.Generator) -> "Candidate":
        share = rng.choice([1.5 / len(self.genes), 0.3, 1.0])
        chosen = rng.random(len(self.genes)) < share
        chosen[rng.integers(len(_KNOBS))] |= not chosen.any() or rng.random() < 0.5
        genes = self.genes + chosen * rng.standard_normal(len(self.genes)) * 10 ** rng.uniform(-2, 0.6)
        return Candidate(self.shape, genes.clip(-_LARGEST_KNOB, _LARGEST_KNOB))

    def point(self) -> Point:
        n, m, p = self.shape
        sizes = np.cumsum([len(_KNOBS), n, n, m, n * n, n * m, p * n, m * p])
        knobs, states, q, r, M, B, C, K, step = np.split(self.genes, sizes)
        knob = dict(zip(_KNOBS, knobs.tolist(), strict=True))
        size = {name: float(np.exp(value)) for name, value in knob.items()}
        share = {name: float(expit(value)) for name, value in knob.items()}
        M = M.reshape(n, n) * np.exp((states[:, None] - states) / 2)
        M *= share["radius"] / max(spectral_radius(M), 1e-6)
        B, C, K = B.reshape(n, m) * size["B"], C.reshape(p, n) * size["C"], K.reshape(m, p) * size["K"]
        if p == n and knob["state_feedback"] > 1:
            C = np.eye(n)
        else:
            K /= max(1.0, size["C"])
        A = M / np.sqrt(share["gamma"]) + B @ K @ C
        plant = Plant(A, B, C, np.exp(q) * size["weight"], np.exp(r) * size["weight"], name="counterexample")
        step = step.reshape(m, p) + 1e-9
        case = Case(
            K,
            share["gamma"],
            step * share["share"] / np.linalg.norm(step, 2),
            t=int(min(1 + size["t"], 2000)),
            estimate_ratio=0.5 + share["estimate"],
            j_bar_ratio=1 + size["j_bar"],
            zeta=share["zeta"],
            epsilon=size["epsilon"],
            gamma0=share["gamma0"] / max(1.0, plant.spectral_radius()) ** 2,
        )
        return Point(Site(plant, K, case.gamma), case)
