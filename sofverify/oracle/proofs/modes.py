"""Modes that no gain can change: suspected in floating point, then proved exactly where they are exact."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from flint import fmpq_mat, fmpz_mat, nmod_mat
from scipy.linalg import eig
from scipy.sparse.csgraph import breadth_first_order, connected_components

from sofverify.arrays import Array
from sofverify.oracle.deadline import Deadline
from sofverify.oracle.proofs.exact import (
    Proof,
    as_text,
    charpoly_seconds,
    entry_bits,
    exact,
    null_rows,
    pivots,
)
from sofverify.oracle.scaling import Scaled
from sofverify.plant import Plant

ROUNDING = 1e-12
_PRIME = 2**61 - 1
_LARGEST_DENSE = 150


@dataclass(frozen=True)
class Mode:
    """An eigenvalue that feedback cannot change."""

    value: complex
    unobservable: bool

    def __str__(self) -> str:
        value = self.value
        place = f"{value.real:.6g}" + (
            f" ± {abs(value.imag):.6g}j" if abs(value.imag) > 1e-7 * abs(value) else ""
        )
        return (
            f"The mode at {place} is not stable and cannot be "
            f"{'seen in y' if self.unobservable else 'moved by u'}"
        )


def nearly_hidden_mode(plant: Scaled) -> Mode | None:
    """A mode that is not stable and fails the Popov–Belevitch–Hautus test, both to rounding."""
    n, size = len(plant.A), max(1.0, np.abs(plant.A).max())
    values, left, right = eig(plant.A, left=True)
    for unobservable, A, B, vectors in ((False, plant.A, plant.B, left), (True, plant.A.T, plant.C.T, right)):
        coupling = np.abs(vectors.conj().T @ B).max(axis=1)
        for index in np.flatnonzero((plant.excess(values) > -ROUNDING) & (values.imag >= 0)):
            gap = coupling[index]
            if n <= 60:  # eigenvectors alone miss repeated modes, and a cluster's mean is the accurate value
                near = values[np.abs(values - values[index]) < 1e-5 * size]
                shifts = [value for value in (values[index], near.mean()) if plant.excess(value) > -ROUNDING]
                gap = min(np.linalg.svdvals(np.hstack([(A - s * np.eye(n)) / size, B]))[-1] for s in shifts)
            if gap < ROUNDING:
                return Mode(complex(values[index]) * plant.rate, unobservable)
    return None


def hidden_mode_proofs(plant: Plant, deadline: Deadline) -> Iterator[tuple[Proof, Mode]]:
    for find in (_cut_off_states, _unreached_subspace):
        for unobservable, A, B in ((False, plant.A, plant.B), (True, plant.A.T, plant.C.T)):
            for subspace, dynamics in find(A, B, plant.continuous, deadline):
                value = _worst(np.array(dynamics.tolist(), dtype=float), plant.continuous)
                if value is not None:
                    deadline.need(2 * charpoly_seconds(dynamics.nrows(), entry_bits(dynamics)))
                    parts = {"subspace": as_text(subspace), "dynamics": as_text(dynamics)}
                    yield (
                        {"kind": "hidden_mode", "unobservable": unobservable, **parts},
                        Mode(value, unobservable),
                    )


def _worst(block: Array, continuous: bool) -> complex | None:
    """The least stable eigenvalue, unless it is clearly stable."""
    values = np.linalg.eigvals(block)
    excess = values.real / (np.abs(block).max() or 1) if continuous else np.abs(values) - 1
    return complex(values[excess.argmax()]) if excess.max() > -1e-6 else None


def _cut_off_states(
    A: Array, B: Array, continuous: bool, deadline: Deadline
) -> Iterator[tuple[fmpq_mat, fmpq_mat]]:
    """Sets of states that the pattern of zeros shields from every input."""
    count, labels = connected_components(A != 0, connection="strong")
    for label in range(count):
        deadline.need()
        block = np.flatnonzero(labels == label)
        if not B[block].any() and _worst(A[np.ix_(block, block)], continuous) is not None:
            states = breadth_first_order(A != 0, block[0], return_predecessors=False)
            if not B[states].any() and len(states) <= _LARGEST_DENSE:
                yield exact(np.eye(len(A))[states]), exact(A[np.ix_(states, states)])


def _unreached_subspace(
    A: Array, B: Array, continuous: bool, deadline: Deadline
) -> Iterator[tuple[fmpq_mat, fmpq_mat]]:
    """The rows that annihilate B, AB, A²B, …. A full rank modulo a prime rules them out cheaply."""
    n = len(A)
    if n > _LARGEST_DENSE:
        return
    deadline.need(2e-5 * n**2)
    state = exact(A)
    step, block = (matrix.transpose().numer_denom()[0] for matrix in (state, exact(B)))
    modular_step, modular = nmod_mat(step, _PRIME), nmod_mat(block, _PRIME)
    rank, depth = modular.rank(), 1
    while 0 < rank < n:
        rows = modular.tolist()
        modular, rank_after = nmod_mat(rows + (modular * modular_step).tolist(), _PRIME).rref()
        if rank_after == rank:
            break
        modular_step, rank, depth = modular_step * modular_step, rank_after, 2 * depth
        modular = nmod_mat(modular.tolist()[:rank], _PRIME)
    if rank == n:
        return
    depth = min(depth, n)
    deadline.need(2e-11 * n**3 * B.shape[1] * depth * (depth * entry_bits(state)) ** 1.3)
    rows = []
    for _ in range(depth):
        rows += block.tolist()
        block *= step
    if annihilators := null_rows(fmpq_mat(fmpz_mat(rows))):
        subspace = fmpq_mat(annihilators).rref()[0]
        columns = pivots(subspace)
        yield subspace, fmpq_mat([[row[j] for j in columns] for row in (subspace * state).tolist()])
