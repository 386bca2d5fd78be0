"""Conflict-driven clause learning, in slices that can stop and go on."""

from .sharing.sharing import ClauseSharing
from .solver import Answer, Cdcl

__all__ = ["Answer", "Cdcl", "ClauseSharing"]
