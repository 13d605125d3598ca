"""The Simulator protocol and its implementations."""

from typing import TYPE_CHECKING

from sofverify.lazy import lazy_exports
from sofverify.simulate.protocol import Simulator

if TYPE_CHECKING:
    from sofverify.simulate.gym import GymSimulator
    from sofverify.simulate.linear import LinearSimulator

__all__ = ["GymSimulator", "LinearSimulator", "Simulator"]

__getattr__ = lazy_exports(__name__, {"GymSimulator": "gym", "LinearSimulator": "linear"})
