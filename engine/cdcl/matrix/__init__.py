"""Gauss-Jordan propagation on a matrix of XORs. engine/gauss decides whether a solver has one."""
