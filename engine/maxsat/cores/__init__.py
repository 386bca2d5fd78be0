"""Core-guided search, which raises the lower bound."""
