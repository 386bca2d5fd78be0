"""Local search."""

from .fineinit import FineInit
from .walker import Walker

__all__ = ["FineInit", "Walker"]
