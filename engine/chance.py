"""Random numbers inside kernels: Knuth's linear congruential generator on 64 bits, and a hash."""

from .native import hot

RANDOM_BITS = 31

_MULTIPLIER, _INCREMENT = 6364136223846793005, 1442695040888963407
_OFFSET, _FIRST, _SECOND = 0x1E3779B97F4A7C15, 0x3F58476D1CE4E5B9, 0x14D049BB133111EB


@hot
def next_seed(seed: int) -> int:
    return seed * _MULTIPLIER + _INCREMENT


@hot
def random_bits(seed: int) -> int:
    """The upper bits of a seed. The lower ones repeat soon."""
    return seed >> 64 - RANDOM_BITS & (1 << RANDOM_BITS) - 1


@hot
def scrambled(number: int) -> int:
    """64 bits that look random. A sum of such is a hash of a multiset, which no order changes."""
    mixed = (number + _OFFSET) * _FIRST
    mixed = (mixed ^ mixed >> 31) * _SECOND
    return mixed ^ mixed >> 29
