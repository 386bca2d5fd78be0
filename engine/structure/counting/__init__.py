"""Counting: cardinality constraints, and what matching, flow and summing make of them."""
