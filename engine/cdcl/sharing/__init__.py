"""Clauses that leave for other solvers, and those that come from them."""
