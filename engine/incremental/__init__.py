"""The incremental solver that runs in the caller's process."""

from ..native import machine as machine  # So that LLVM loads now, and not within a first call.
from .proving import CertificationError
from .solver import Solver

__all__ = ["CertificationError", "Solver"]
