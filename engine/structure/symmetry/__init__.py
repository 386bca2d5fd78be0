"""Symmetry: finding it, and fixing literals by it. This keeps only satisfiability."""
