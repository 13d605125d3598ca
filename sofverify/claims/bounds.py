"""The theory's constants for one plant."""

from typing import Any

import numpy as np

from sofverify.plant import Plant
from sofverify.theory import Constants


def plant_inputs(plant: Plant) -> dict[str, Any]:
    (ell0, ell1), (B, C) = plant.weight_range, plant.channel_norms
    return {"ell0": ell0, "ell1": ell1, "psi": max(1.0, B), "phi": max(1.0, C), "m": plant.m, "p": plant.p}


class Rounded:
    """`Constants` that are computed without overflow and then handed out as floats."""

    def __init__(self, wide: Constants) -> None:
        self.wide, self.form = wide, wide.form

    def at(self, **inputs: Any) -> "Rounded":
        return Rounded(self.wide.at(**inputs))

    def __getattr__(self, name: str) -> np.float64:
        value = np.float64(float(getattr(self.wide, name)))
        setattr(self, name, value)
        return value
