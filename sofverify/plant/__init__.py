"""The Plant value, the built-in examples and the file readers."""

from sofverify.plant.gains import load_gain, save_gain
from sofverify.plant.loading import load_plant
from sofverify.plant.model import Plant

__all__ = ["Plant", "load_gain", "load_plant", "save_gain"]
