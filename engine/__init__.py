"""Everything that computes. `Solver` is public: docs/guide/incremental.md is its manual."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .incremental import CertificationError, Solver

__all__ = ["CertificationError", "Solver"]


def __getattr__(name: str) -> object:
    """Import them on first use, so that one part of the engine does not load all of it."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(".incremental", __name__), name)
