"""Parity: XOR constraints, and Gaussian elimination."""
