"""Tells a caller's array of clauses from a list of them, without loading numpy."""

from typing import Any


def is_buffer(formula: Any) -> bool:
    """Whether it holds its items as raw memory, and not as Python's objects."""
    try:
        return memoryview(formula).format != "O"
    except TypeError:
        return False
