"""Cube and conquer (Heule, Kullmann, Wieringa and Biere, 2011)."""

from .search import CubeSearch

__all__ = ["CubeSearch"]
