"""Everything that computes. `Solver` is public: docs/guide/incremental.md is its manual."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .incremental import Solver

__all__ = ["Solver"]


def __getattr__(name: str) -> object:
    """Import `Solver` on first use, so that one part of the engine does not load all of it."""
    if name != "Solver":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .incremental import Solver

    return Solver
