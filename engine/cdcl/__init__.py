"""Conflict-driven clause learning, in slices that can stop and go on."""

from .solver import Answer, Cdcl
from .trade import Trade

__all__ = ["Answer", "Cdcl", "Trade"]
