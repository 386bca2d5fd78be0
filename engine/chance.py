"""Random numbers inside kernels: Knuth's linear congruential generator on 64 bits."""

from .native import hot

RANDOM_BITS = 31

_MULTIPLIER, _INCREMENT = 6364136223846793005, 1442695040888963407


@hot
def next_seed(seed: int) -> int:
    return seed * _MULTIPLIER + _INCREMENT


@hot
def random_bits(seed: int) -> int:
    """The upper bits of a seed. The lower ones repeat soon."""
    return seed >> 64 - RANDOM_BITS & (1 << RANDOM_BITS) - 1
