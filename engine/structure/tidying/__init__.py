"""Brings a formula into the form of a ClauseSet, and keeps it so while clauses are added.

It keeps all models and all variable numbers. Nothing is eliminated or added, since that would hide
the structure.
"""

# ruff: noqa: F401 (the imports are the package's interface)
from .tidy import TidyFormula, tidied
