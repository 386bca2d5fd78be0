"""Cube and conquer (Heule, Kullmann, Wieringa and Biere, 2011)."""
