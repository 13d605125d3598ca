"""From a plant and the user's settings to every input of the formulas."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from sofverify.claims.bounds import plant_inputs
from sofverify.claims.point import Site
from sofverify.errors import InputError
from sofverify.oracle.path import MinimizerPath, follow_minimizers
from sofverify.plant import Plant
from sofverify.plant.discount import initial_discount
from sofverify.progress import Progress, silent
from sofverify.theory import Constants, Settings


class Calibration:
    """The settings with their defaults filled in and checked against the plant."""

    def __init__(self, plant: Plant, settings: Settings, progress: Progress = silent) -> None:
        plant.require_discrete()
        suggested, floor = dict(plant.suggested), plant.weight_range[0]
        self.plant, self.settings, self._progress = plant, settings, progress
        self.gamma0 = initial_discount(plant, settings.gamma0 or suggested.get("gamma0"))
        self.zeta = settings.zeta or suggested.get("zeta", 0.9)
        self.d = settings.radius or math.sqrt(plant.n)
        if self.d < math.sqrt(plant.n) * (1 - 1e-12):
            raise InputError(
                f"radius is {self.d:g}, but starts with identity covariance need d ≥ √n = "
                f"{math.sqrt(plant.n):.6g}."
            )
        for name in ("nu", "j_bar"):
            if (getattr(settings, name) or floor) < floor:
                raise InputError(
                    f"{name} is {getattr(settings, name):g}, but no cost is below ℓ₀ = {floor:g}. Raise it."
                )
        self.start = Site(plant, np.zeros((plant.m, plant.p)), self.gamma0)
        if not self.start.stable:
            raise InputError(
                f"{plant.name}: the cost at K = 0 and γ₀ = {self.gamma0:.4g} overflows. "
                "Rescale the plant or lower gamma0."
            )

    @cached_property
    def path(self) -> MinimizerPath:
        return follow_minimizers(self.plant, self.gamma0, self._progress)

    @property
    def j_bar(self) -> float:
        return self.settings.j_bar or self.path.j_bar

    @property
    def j_bar_note(self) -> str:
        return "as given" if self.settings.j_bar else self.path.note

    @cached_property
    def inputs(self) -> dict[str, Any]:
        chosen = {name: getattr(self.settings, name) for name in ("epsilon", "delta0", "delta1")}
        costs = {"nu0": self.start.cost, "nu": self.settings.nu or self.start.cost, "J_bar": self.j_bar}
        return {
            **plant_inputs(self.plant),
            **chosen,
            **costs,
            "zeta": self.zeta,
            "gamma0": self.gamma0,
            "d": self.d,
        }

    def at_site(self, site: Site, form: str) -> Constants:
        """The constants of one gain, with ν = J there."""
        return Constants(
            form, {**self.inputs, "nu": site.cost, **(site.sizes if form == "sharpened" else {})}
        )

    def overall(self, form: str) -> Constants:
        """The constants at the start, with δ₀ and δ₁ solved for if a confidence is wanted."""
        bounds = self.at_site(self.start, form) if form == "sharpened" else Constants(form, self.inputs)
        return bounds.at(**self.deltas(form))

    def deltas(self, form: str) -> dict[str, Any]:
        if self.settings.confidence is None or self.j_bar == math.inf:
            return {"delta0": self.settings.delta0, "delta1": self.settings.delta1}
        inputs = {**self.inputs, "confidence": self.settings.confidence}
        bounds = Constants("printed" if form == "printed" else "repaired", inputs)
        return {"delta0": bounds.delta0_needed, "delta1": bounds.delta1_needed}
