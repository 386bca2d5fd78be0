"""Sweeping a circuit by simulation, as equivalence checkers do.

definitions.py finds the gates among the clauses, and ordering.py makes a circuit of them.
simulation.py groups the variables that seem equal, and sweeping.py proves and merges them.
technique.py decides when all that is worth its ticks.
"""

from .technique import CircuitSweep

__all__ = ["CircuitSweep"]
