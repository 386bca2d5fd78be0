"""Simplifying: subsumption, elimination, equivalences, variable addition, and their undoing."""

from .reconstruct import extend
from .solver import Simplified, SimplifyingCdcl

__all__ = ["Simplified", "SimplifyingCdcl", "extend"]
