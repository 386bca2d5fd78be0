"""Clause sharing between the actors of a job."""
