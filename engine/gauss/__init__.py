"""XORs in search: a matrix that propagates beside the clauses, and a backtracking search on it."""

from .solver import GaussCdcl
from .step import Gauss

__all__ = ["Gauss", "GaussCdcl"]
