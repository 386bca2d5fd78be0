"""The experiments, each in a module."""
