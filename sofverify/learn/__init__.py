"""Model-free stabilizers. They see a `Simulator` and nothing else."""

from sofverify.learn.methods import METHODS, learn
from sofverify.learn.run import Interrupted, Run, SimulatorError, Stage

__all__ = ["METHODS", "Interrupted", "Run", "SimulatorError", "Stage", "learn"]
