"""The paper's statements as checks, and all that a claim of your own needs; see docs/claims.md."""

from sofverify.claims import paper
from sofverify.claims.algebra import inverse, log, norm, power, radius, smallest_singular_value, sqrt, trace
from sofverify.claims.point import Point
from sofverify.claims.registry import CLAIMS, Inequality, claim, load_claims, require
from sofverify.theory import Constants

__all__ = [
    "CLAIMS", "Constants", "Inequality", "Point", "claim", "inverse", "load_claims", "log", "norm", "paper",
    "power", "radius", "require", "smallest_singular_value", "sqrt", "trace",
]  # fmt: skip
