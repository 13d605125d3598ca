"""MATLAB and Octave text. It is parsed, never executed."""

from sofverify.plant.readers.matlab.script import read_script

__all__ = ["read_script"]
