"""Conflict analysis: learning a clause, and making it short."""
