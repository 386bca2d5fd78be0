"""Extends a model of the simplified formula to the variables that were eliminated.

The stack is a list of clauses, as DIMACS literals with a 0 after each. They are read from the last
to the first, and one that is false makes its first literal true. It is part of a checkpoint.
"""

import numpy as np
from numpy.typing import NDArray

from ..cdcl.numbering import name_of
from ..cdcl.state import State
from ..literals import FIRST_INVENTED, negate
from ..native import Array, Struct, hot, i32, kernel, routine
from .state import LONGEST, MOST_OCCURRENCES, Dense

STACK_ROOM = MOST_OCCURRENCES * (LONGEST + 1)  # Enough for any one variable.


@hot
def has_stack_room(dense: Dense) -> bool:
    return len(dense.stack.words) - dense.stack.size >= STACK_ROOM


@hot
def _push(dense: Dense, number: int) -> None:
    dense.stack.words[dense.stack.size] = number
    dense.stack.size += 1


@routine
def push_equivalence(state: State, dense: Dense, lost: int, kept: int) -> None:
    for sign in range(2):
        _push(dense, name_of(state, lost ^ sign))
        _push(dense, name_of(state, negate(kept) ^ sign))
        _push(dense, 0)


@routine
def push_clauses(state: State, dense: Dense, literal: int) -> None:
    """The gathered variable is eliminated. `literal` is false, unless a clause needs it."""
    around = dense.around
    for index in range(around.count):
        entry = around.entries[index]
        if entry.pivot == literal or dense.keeps_all:
            _push(dense, name_of(state, entry.pivot))
            for position in range(entry.start, entry.start + entry.size):
                _push(dense, name_of(state, around.literals[position]))
            _push(dense, 0)
    if not dense.keeps_all:
        _push(dense, name_of(state, negate(literal)))
        _push(dense, 0)


class _Extension(Struct):
    stack: Array[i32]
    values: Array[bool]


@kernel
def _extend(extension: _Extension) -> None:
    stack, values, is_true = extension.stack, extension.values, False
    for position in range(len(stack) - 1, -1, -1):
        number = stack[position]
        if number == 0:
            is_true = False
            continue
        is_true |= values[abs(number)] == (number > 0)
        if not is_true and (position == 0 or stack[position - 1] == 0):
            values[abs(number)] = number > 0


def close_gap(numbers: NDArray[np.int32], variables: int) -> NDArray[np.int32]:
    """Number the invented variables on from the last of the others."""
    gap = np.int32(FIRST_INVENTED - variables - 1)
    return np.where(np.abs(numbers) >= FIRST_INVENTED, numbers - gap * np.sign(numbers), numbers)


def open_gap(numbers: NDArray[np.int32], variables: int) -> NDArray[np.int32]:
    """Undo `close_gap`, for variables."""
    return np.where(numbers > variables, numbers + (FIRST_INVENTED - variables - 1), numbers)


def extend(
    true: NDArray[np.integer], stack: NDArray[np.int32], variables: int
) -> NDArray[np.bool_]:
    """From the true ones among the variables that were left, the values of those from 1 on."""
    largest = max(variables, int(true.max(initial=0)), int(np.abs(stack).max(initial=0)))
    extension = _Extension()
    extension.values.allocate(largest + 1)
    extension.values.numpy[true] = True
    if len(stack):
        extension.stack.point_at(stack)
        _extend(extension)
    return extension.values.numpy[1 : variables + 1]
