"""Verify the theory of model-free static output feedback stabilization on your own plant."""

from typing import TYPE_CHECKING

from sofverify.errors import InputError
from sofverify.lazy import lazy_exports

if TYPE_CHECKING:
    from sofverify.audit import audit_plant, constants
    from sofverify.claims.falsifier import falsify
    from sofverify.oracle.decision import decide
    from sofverify.plant import Plant, load_plant
    from sofverify.stabilizer import stabilize
    from sofverify.verifier import verify

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "Plant",
    "audit_plant",
    "constants",
    "decide",
    "falsify",
    "load_plant",
    "stabilize",
    "verify",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "Plant": "plant",
        "load_plant": "plant",
        "audit_plant": "audit",
        "constants": "audit",
        "decide": "oracle.decision",
        "stabilize": "stabilizer",
        "falsify": "claims.falsifier",
        "verify": "verifier",
    },
)
