"""Proofs about one matrix: a closed loop is stable, or a fixed mode is not."""

from typing import Any

from flint import arb, arb_mat, ctx, fmpq_mat

from sofverify.oracle.checker.document import System, expect, field, matrix
from sofverify.oracle.checker.routh import hurwitz_coefficients, is_hurwitz


def check_lyapunov(system: System, document: Any) -> str:
    """P = SᵀS is never indefinite, so a positive definite decrease W proves stability.

    W is positive definite if, scaled to a unit diagonal, the rest has a Frobenius norm below 1.
    """
    n = system.A.nrows()
    gain, factor = system.gain(document), matrix(document["proof"], "factor", n, n)
    with ctx.workprec(160):
        A, B, C, K, S = map(arb_mat, (system.A, system.B, system.C, gain, factor))
        moved = S * (A - B * K * C)
        if system.continuous:
            half = moved.transpose() * S
            W = (-half - half.transpose()).tolist()
        else:
            W = (S.transpose() * S - moved.transpose() * moved).tolist()
        flaw = "the Lyapunov function does not decrease along the closed loop"
        expect(all(W[i][i] > 0 for i in range(n)), flaw)
        rows = (sum((W[i][j] * W[i][j] / W[j][j] for j in range(i)), arb(0)) / W[i][i] for i in range(n))
        expect(2 * sum(rows) < 1, flaw)
    return "The gain stabilizes the plant: a Lyapunov function decreases along the closed loop."


def check_routh(system: System, document: Any) -> str:
    loop = system.A - system.B * system.gain(document) * system.C
    expect(is_hurwitz(hurwitz_coefficients(loop, system.continuous)), "the closed loop fails Routh's test")
    return "The gain stabilizes the plant: the closed loop passes Routh's test."


def check_hidden_mode(system: System, document: Any) -> str:
    """If VB = 0 and VA = ΛV with independent rows in V, every closed loop has Λ's eigenvalues."""
    proof = document["proof"]
    unseen = field(proof, "unobservable", bool)
    A, B = (system.A.transpose(), system.C.transpose()) if unseen else (system.A, system.B)
    V = matrix(proof, "subspace", columns=A.nrows())
    dynamics = matrix(proof, "dynamics", V.nrows(), V.nrows())
    expect(V.rank() == V.nrows(), "the subspace's rows are not independent")
    expect(
        fmpq_mat(V.nrows(), B.ncols()) == V * B, f"the subspace is not hidden from {'C' if unseen else 'B'}"
    )
    expect(dynamics * V == V * A, "the subspace is not invariant under A with the stated dynamics")
    expect(not is_hurwitz(hurwitz_coefficients(dynamics, system.continuous)), "the hidden modes are stable")
    return f"No gain exists: a mode that is not stable cannot be {'seen' if unseen else 'moved'}."
