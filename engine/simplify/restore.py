"""Takes eliminated variables off the stack again (Fazekas, Biere and Scholl, 2019).

Their clauses may name variables that went later, which then come back too. It needs a stack that
holds all clauses of each variable.
"""

import numpy as np
from numpy.typing import NDArray

from ..native import Array, Struct, i32, kernel
from ..words import WordBuffer
from .reconstruct import close_gap, open_gap


class _Restoration(Struct):
    """A stack, and what has to come back from it."""

    stack: Array[i32]
    is_needed: Array[bool]  # Per variable.
    is_restored: Array[bool]  # Per word of the stack.


@kernel
def _mark_restored(own: _Restoration) -> None:
    start = 0  # Of the clause at hand, whose first literal is the one that went.
    for position in range(len(own.stack)):
        if own.is_needed[abs(own.stack[start])]:
            own.is_restored[position] = True
            own.is_needed[abs(own.stack[position])] = True
        if own.stack[position] == 0:
            start = position + 1


def take_back(
    stack: WordBuffer, wanted: NDArray[np.int32], variables: int
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The clauses that the `wanted` variables need, and all variables that the solver then does."""
    words = stack.words.numpy[: stack.size]
    numbers = close_gap(words, variables)
    largest = max(variables, int(np.abs(numbers).max(initial=0)))
    own = _Restoration(stack=numbers, is_needed=largest + 1, is_restored=len(words))
    own.is_needed.numpy[wanted] = True
    _mark_restored(own)
    clauses, rest = words[own.is_restored.numpy], words[~own.is_restored.numpy]
    stack.words.numpy[: len(rest)] = rest
    stack.size = len(rest)
    needed = 1 + np.flatnonzero(own.is_needed.numpy[1:]).astype(np.int32)
    return clauses, open_gap(needed, variables)
