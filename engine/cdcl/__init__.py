"""Conflict-driven clause learning, in slices that can stop and go on."""

from .runner import Answer
from .sharing.sharing import ClauseSharing
from .solver import Cdcl

__all__ = ["Answer", "Cdcl", "ClauseSharing"]
