"""Minimal unsatisfiable subsets. docs/internals/maxsat.md has more."""
