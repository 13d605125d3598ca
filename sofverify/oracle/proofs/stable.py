"""A proof that a given gain stabilizes."""

import warnings
from collections.abc import Iterator

import numpy as np
from scipy.linalg import solve_continuous_lyapunov

from sofverify.arrays import Array
from sofverify.oracle.deadline import Deadline
from sofverify.oracle.lyapunov import Lyapunov
from sofverify.oracle.proofs.exact import Proof, as_text, charpoly_seconds, entry_bits, exact
from sofverify.oracle.scaling import balancing
from sofverify.plant import Plant


def lyapunov_seconds(n: int) -> float:
    """A generous estimate for making and checking a Lyapunov proof."""
    return 2.5e-5 * n**2 + 4e-8 * n**3


def stability_proofs(plant: Plant, gain: Array, deadline: Deadline) -> Iterator[Proof]:
    """A Lyapunov function, and then Routh's test for loops too ill-conditioned for one in floats."""
    deadline.need(lyapunov_seconds(plant.n))
    factor = _lyapunov_factor(plant.closed_loop(gain), plant.continuous)
    if factor is not None:
        yield {"kind": "lyapunov", "factor": as_text(factor)}
    deadline.need(charpoly_seconds(plant.n, 100))
    deadline.need(charpoly_seconds(plant.n, entry_bits(*map(exact, (plant.A, plant.B, plant.C, gain)))))
    yield {"kind": "routh"}


def _lyapunov_factor(loop: Array, continuous: bool) -> Array | None:
    """S, such that SᵀS decreases by a diagonal matrix."""
    try:
        d, identity = balancing(loop), np.eye(len(loop))
        balanced = loop * (d / d[:, None])
        with warnings.catch_warnings(action="ignore"):
            P = (
                solve_continuous_lyapunov(balanced.T, -identity)
                if continuous
                else Lyapunov(balanced).backward(identity)
            )
        factor = np.linalg.cholesky((P + P.T) / 2).T / d
    except (np.linalg.LinAlgError, ValueError):
        return None
    return factor if np.isfinite(factor).all() else None
