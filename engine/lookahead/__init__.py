"""Splitting a node into children or many cubes, with lookahead or VSIDS to choose the variables."""

from .choosers import SolvedError
from .cuber import Cuber
from .split import Splitter

__all__ = ["Cuber", "SolvedError", "Splitter"]
