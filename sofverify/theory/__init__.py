"""Every formula once, as a SymPy expression, and the means to evaluate it."""

from sofverify.theory.evaluate import Constants
from sofverify.theory.forms import FORMS, NAMES, expanded, formula
from sofverify.theory.settings import Settings

__all__ = ["FORMS", "NAMES", "Constants", "Settings", "expanded", "formula"]
