"""Lanes: each bit of a variable's word belongs to one of 64 sums or solutions, made all at once.

The word of variable 0, which no XOR has, stands for the constant 1. So in a sum it says whether the
sum is odd. Among solutions, lane 0 satisfies the XORs, and each other lane is a direction: a set of
variables that can be flipped together.
"""

import numpy as np
from numpy.typing import NDArray

from ...native import Array, Struct, hot, i64
from .xors import Indices, Xors

Words = NDArray[np.int64]

LANES = 64
LANE_BITS = np.left_shift(1, np.arange(LANES, dtype=np.int64))
CONSTANT = 0
SOLUTION_LANE = 1  # As a mask.

_SCRAMBLERS = (0x1E3779B97F4A7C15, 0x3F58476D1CE4E5B9, 0x14D049BB133111EB)


class Lanes(Struct):
    """64 sums of XORs, or 64 solutions."""

    words: Array[i64]  # Per variable.
    uses: Array[i64]  # Per XOR: the sums that it is part of.


@hot
def add_xor(lanes: Lanes, xors: Xors, xor: int, chosen: int) -> None:
    """Add an XOR to the sums in the chosen lanes."""
    for position in range(xors.starts[xor], xors.starts[xor + 1]):
        lanes.words[xors.variables[position]] ^= chosen
    if xors.is_odd[xor]:
        lanes.words[CONSTANT] ^= chosen


def random_values(names: Indices) -> Words:
    """Words from which solutions can be made. A variable's word depends on its name alone."""
    words = names.astype(np.int64)
    for scrambler in _SCRAMBLERS:
        words *= scrambler
        words ^= words >> 32 & 0xFFFFFFFF
    words[CONSTANT] = SOLUTION_LANE
    return words
