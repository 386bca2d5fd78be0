"""Generators of formulas."""
