"""Cardinality, pseudo-Boolean and XOR constraints of `Solver`, which become clauses."""

from .encoder import ConstraintEncoder

__all__ = ["ConstraintEncoder"]
