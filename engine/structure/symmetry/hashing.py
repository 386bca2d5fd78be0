"""Hashes of multisets: the sum of the scrambled members, which no order changes."""

from ...native import hot

_OFFSET, _FIRST, _SECOND = 0x1E3779B97F4A7C15, 0x3F58476D1CE4E5B9, 0x14D049BB133111EB


@hot
def scrambled(number: int) -> int:
    """64 bits that look random."""
    mixed = (number + _OFFSET) * _FIRST
    mixed = (mixed ^ mixed >> 31) * _SECOND
    return mixed ^ mixed >> 29
