"""Takes eliminated variables off the stack again (Fazekas, Biere and Scholl, 2019).

Their clauses may name variables that went later, which then come back too. It needs a stack that
holds all clauses of each variable.
"""

import numpy as np
from numpy.typing import NDArray

from ..native import Array, Struct, hot, i32, kernel
from .reconstruct import close_gap, open_gap
from .state import Tape


class _Sifting(Struct):
    stack: Array[i32]
    is_needed: Array[bool]  # Per variable.
    is_restored: Array[bool]  # Per word of the stack.


@hot
def _restore(sifting: _Sifting, start: int, end: int) -> None:
    for position in range(start, end + 1):
        sifting.is_restored[position] = sifting.is_needed[abs(sifting.stack[position])] = True


@kernel
def _sift(sifting: _Sifting) -> None:
    start = 0
    for position in range(len(sifting.stack)):
        if sifting.stack[position] == 0:
            if sifting.is_needed[abs(sifting.stack[start])]:
                _restore(sifting, start, position)
            start = position + 1


def take_back(
    stack: Tape, wanted: NDArray[np.int32], variables: int
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The clauses that the `wanted` variables need, and all variables that the solver then does."""
    words, sifting = stack.words.numpy[: stack.size], _Sifting()
    sifting.stack.point_at(close_gap(words, variables))
    sifting.is_needed.allocate(max(variables, int(np.abs(sifting.stack.numpy).max(initial=0))) + 1)
    sifting.is_needed.numpy[wanted] = True
    sifting.is_restored.allocate(len(words))
    _sift(sifting)
    clauses, rest = words[sifting.is_restored.numpy], words[~sifting.is_restored.numpy]
    stack.words.numpy[: len(rest)], stack.size = rest, len(rest)
    needed = 1 + np.flatnonzero(sifting.is_needed.numpy[1:]).astype(np.int32)
    return clauses, open_gap(needed, variables)
