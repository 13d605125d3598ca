"""The numbers that the sharpened bounds read off the plant at a gain."""

import numpy as np

from sofverify.arrays import Array
from sofverify.oracle.lyapunov import Lyapunov
from sofverify.plant import Plant

SMALLEST_OUTPUT = 1e-100
"""A floor under a, which keeps the radius D finite when C = 0. Any upper bound on a is valid."""


def local_sizes(plant: Plant, K: Array, gamma: Array | float) -> dict[str, Array]:
    """The sharpened form's inputs at a stabilizing gain, or at each of a stack with its own γ.

    a² = tr CΣCᵀ, b² = tr EΣEᵀ and s = ‖R + γBᵀPB‖. g and h bound the ℓ₂ gains from an added input
    to Cx and to Ex: each is twice a sum of Hankel singular values.
    """
    root = np.sqrt(np.asarray(gamma))[..., None, None]
    B, C, F = root * plant.B, plant.C, K @ plant.C
    M = root * plant.A - B @ F
    solver = Lyapunov(M)
    P = solver.backward(plant.Q + F.mT @ plant.R @ F)
    E = plant.R @ F - B.mT @ P @ M
    Sigma = solver.forward(np.broadcast_to(np.eye(plant.n), M.shape))
    reach = _factor(solver.forward(B @ B.mT))
    seen_by_C, seen_by_E = solver.backward(np.broadcast_to(C.T @ C, M.shape)), solver.backward(E.mT @ E)

    def hankel(gramian: Array) -> Array:
        return 2 * np.linalg.svdvals(_factor(gramian).mT @ reach).sum(axis=-1)

    return {
        "nu": np.linalg.trace(P),
        "P_norm": np.linalg.eigvalsh(P)[..., -1],
        "gradient_norm": np.linalg.matrix_norm(2 * E @ Sigma @ C.T),
        "s": np.linalg.eigvalsh(plant.R + B.mT @ P @ B)[..., -1],
        "a": np.maximum(np.sqrt(np.abs(np.linalg.trace(seen_by_C))), SMALLEST_OUTPUT),
        "b": np.sqrt(np.abs(np.linalg.trace(seen_by_E))),
        "g": hankel(seen_by_C),
        "h": hankel(seen_by_E),
    }


def _factor(gramian: Array) -> Array:
    """X with XXᵀ = gramian. Scaling to a unit diagonal first keeps small states from rounding away."""
    scale = np.sqrt(np.abs(np.linalg.diagonal(gramian)))[..., None]
    divisor = np.where(scale > 0, scale, 1.0)
    values, vectors = np.linalg.eigh(gramian / divisor / divisor.mT)
    return scale * vectors * np.sqrt(np.abs(values))[..., None, :]
