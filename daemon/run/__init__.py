"""A run: one stretch of a job on the cores, phase by phase."""
