"""Splitting a node into children, with lookahead or VSIDS to choose the variables."""

from .split import Child, Splitter

__all__ = ["Child", "Splitter"]
