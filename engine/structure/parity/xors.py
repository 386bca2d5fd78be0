"""XOR constraints: each says whether an odd or an even number of its variables is true."""

import numpy as np
from numpy.typing import NDArray

from ...formula import Numbers
from ...native import Array, Struct, hot, i32, u8

Indices = NDArray[np.integer]  # Of any width.

LONGEST_XOR = 18  # That is recovered from its clauses.


class Xors(Struct):
    """XORs of two or more variables."""

    variables: Array[i32]  # For each XOR in turn, rising.
    starts: Array[i32]  # Per XOR, and one more for the end.
    is_odd: Array[u8]
    spelling_clauses: int  # How many of the formula's clauses spell those of three or more.


@hot
def xor_count(xors: Xors) -> int:
    return len(xors.is_odd)


@hot
def xor_size(xors: Xors, xor: int) -> int:
    return xors.starts[xor + 1] - xors.starts[xor]


def sizes_of(xors: Xors) -> Numbers:
    return np.diff(xors.starts.numpy)


def first_variables(xors: Xors) -> Numbers:
    return xors.variables.numpy[xors.starts.numpy[:-1]]


def long_xor_count(xors: Xors) -> int:
    """How many have three or more variables."""
    return int(np.count_nonzero(sizes_of(xors) > 2))
