"""Writing a certificate. One is handed out only after the checker has accepted it."""

from typing import Any

from sofverify.arrays import Array
from sofverify.files import FORMAT
from sofverify.oracle.checker import check_certificate
from sofverify.oracle.deadline import Deadline, OutOfTime
from sofverify.oracle.proofs.exact import Proof, as_text
from sofverify.oracle.proofs.stable import stability_proofs
from sofverify.plant import Plant


def certified(plant: Plant, proof: Proof, gain: Array | None = None) -> dict[str, Any] | None:
    """A certificate that ``gain`` stabilizes, or without one that no gain does; None if the proof fails."""
    extra = {} if gain is None else {"gain": as_text(gain)}
    matrices = {name: as_text(getattr(plant, name)) for name in "ABC"}
    document = {
        "format": FORMAT,
        "kind": "certificate",
        "verdict": "not_stabilizable" if gain is None else "stabilizable",
        "plant": {"name": plant.name, "continuous": plant.continuous, **matrices, **extra},
        **extra,
        "proof": proof,
    }
    return document if check_certificate(document).valid else None


def certify_gain(plant: Plant, gain: Array, seconds: float = 30.0) -> bool:
    """Whether ``gain`` is proved to stabilize the plant within about this time."""
    try:
        return any(
            certified(plant, proof, gain) for proof in stability_proofs(plant, gain, Deadline(seconds))
        )
    except OutOfTime:
        return False
