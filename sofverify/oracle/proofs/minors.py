"""The closed loop's Hurwitz coefficients, which are linear in the minors of K."""

import math
from functools import cached_property
from itertools import combinations, product
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from sofverify.arrays import Array
from sofverify.oracle.deadline import Deadline, OutOfTime
from sofverify.oracle.proofs.exact import Proof, charpoly_seconds, entry_bits, exact, pivots
from sofverify.plant import Plant

_MOST_MINORS = 130


class Minors:
    """h = table·z, where z lists the minors of K from the empty one up.

    h(s) = Σ hᵢsⁱ has its roots in Re s < 0, and all hᵢ > 0, just when the loop is stable. In discrete
    time the hᵢ are the coordinates of the characteristic polynomial in the basis (z − 1)ⁱ(z + 1)ⁿ⁻ⁱ.
    Inputs and outputs that only repeat others are left out of K.
    """

    def __init__(self, plant: Plant, deadline: Deadline) -> None:
        deadline.need(2 * charpoly_seconds(plant.n, 0))
        self.n, self._shape = plant.n, (plant.m, plant.p)
        self.inputs = pivots(exact(plant.B)) or [0]
        self.outputs = pivots(exact(plant.C.T)) or [0]
        m, p = len(self.inputs), len(self.outputs)
        if math.comb(m + p, m) > _MOST_MINORS:
            raise OutOfTime
        A, B, C = exact(plant.A), exact(plant.B[:, self.inputs]), exact(plant.C[self.outputs])
        bits = max(entry_bits(A), entry_bits(B, C))
        matchings = sum(math.comb(m, k) * math.perm(p, k) for k in range(min(m, p) + 1))
        self.check_seconds = matchings * charpoly_seconds(plant.n, bits)
        """What the checker needs to derive the same polynomials."""
        deadline.need(2 * self.check_seconds)

        self.ring = fmpq_mpoly_ctx.get(("k", m * p))
        self.minors: list[fmpq_mpoly] = []
        self.places: list[tuple[tuple[int, ...], tuple[int, ...]]] = []
        columns: list[fmpq_poly] = []
        for size in range(min(m, p) + 1):
            for rows, places in product(combinations(range(m), size), combinations(range(p), size)):
                K = fmpq_mat(m, p)
                for entry in zip(rows, places, strict=True):
                    K[entry] = 1
                known = sum(z(*K.entries()) * column for z, column in zip(self.minors, columns, strict=True))
                columns.append((A - B * K * C).charpoly() - known)
                self.minors.append(self._determinant(rows, places))
                self.places.append((rows, places))
        self.table = fmpq_mat([[column[i] for column in columns] for i in range(plant.n + 1)])
        if not plant.continuous:
            vertices = [
                fmpq_poly([1, 1]) ** i * fmpq_poly([1, -1]) ** (plant.n - i) for i in range(plant.n + 1)
            ]
            self.table = fmpq_mat([vertex.coeffs() for vertex in vertices]).transpose() * self.table

    @property
    def entries(self) -> int:
        return self.ring.nvars()

    @cached_property
    def coefficients(self) -> list[fmpq_mpoly]:
        return [sum(a * z for a, z in zip(row, self.minors, strict=True)) for row in self.table.tolist()]

    def proof(self, kind: str, **parts: Any) -> Proof:
        return {"kind": kind, "inputs": self.inputs, "outputs": self.outputs, **parts}

    def gain(self, point: list[fmpq]) -> Array:
        """The plant's gain with these entries, as an array of rationals."""
        gain = np.full(self._shape, fmpq(0), dtype=object)
        for place, value in zip(product(self.inputs, self.outputs), point, strict=True):
            gain[place] = value
        return gain

    def _determinant(self, rows: tuple[int, ...], columns: tuple[int, ...]) -> fmpq_mpoly:
        if not rows:
            return self.ring.constant(1)
        return sum(
            (-1) ** j
            * self.ring.gen(rows[0] * len(self.outputs) + column)
            * self._determinant(rows[1:], columns[:j] + columns[j + 1 :])
            for j, column in enumerate(columns)
        )
