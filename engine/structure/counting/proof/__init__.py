"""Cutting-planes sums in extended resolution."""

# ruff: noqa: F401 (the import is the package's interface)
from .refutation import derive_contradiction
