"""Reasoning beyond resolution: symmetry, parity and counting, on the formula as it was read."""
