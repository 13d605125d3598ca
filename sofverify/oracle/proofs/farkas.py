"""A Farkas certificate: positive weights under which the Hurwitz coefficients sum to zero or less."""

import numpy as np
from flint import fmpq, fmpq_mat
from scipy.optimize import linprog

from sofverify.arrays import Array
from sofverify.oracle.deadline import Deadline
from sofverify.oracle.proofs.exact import Proof, null_rows
from sofverify.oracle.proofs.minors import Minors


def equilibrate(table: fmpq_mat) -> tuple[Array, list[fmpq], list[fmpq]]:
    """The table in floats, with the powers of two by which its rows and columns were multiplied."""
    sizes = np.array(
        [[x.p.bit_length() - x.q.bit_length() if x else np.nan for x in row] for row in table.tolist()]
    )
    rows, columns = np.zeros(len(sizes)), np.zeros(sizes.shape[1])
    for _ in range(3):
        columns = -np.nan_to_num(np.fmax.reduce(sizes + rows[:, None]))
        rows = -np.nan_to_num(np.fmax.reduce(sizes + columns, axis=1))
    left, right = ([fmpq(2) ** int(power) for power in side] for side in (rows, columns))
    scaled = [[float(a * table[i, j] * b) for j, b in enumerate(right)] for i, a in enumerate(left)]
    return np.array(scaled), left, right


def farkas_proof(minors: Minors, deadline: Deadline) -> Proof | None:
    """The LP finds which coefficients take part; their weights are then solved for exactly."""
    deadline.need(minors.check_seconds)
    rows = [*minors.table.tolist(), [1] + [0] * (minors.table.ncols() - 1)]
    scaled = equilibrate(fmpq_mat(rows))[0]
    equations = np.vstack([scaled.T, np.ones(len(rows))])
    found = linprog(np.zeros(len(rows)), A_eq=equations, b_eq=np.eye(len(equations))[-1], method="highs-ds")
    if found.x is None:
        return None
    support = np.flatnonzero(found.x > 0).tolist()
    for weights in null_rows(fmpq_mat([rows[i] for i in support]).transpose()):
        if min(weights) >= 0 or max(weights) <= 0:
            largest = max(weights, key=abs)
            terms = [
                {
                    "factors": [i] if i <= minors.n else [],
                    "hermite": "none",
                    "basis": 0,
                    "gram": [[str(fmpq(w, largest))]],
                }
                for i, w in zip(support, weights, strict=True)
                if w
            ]
            return minors.proof("positivity", bases=[[]], terms=terms)
    return None
