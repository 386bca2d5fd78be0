"""Extends a model of the simplified formula to the variables that were eliminated.

The stack is a list of clauses, as DIMACS literals with a 0 after each. They are read from the last
to the first, and one that is false makes its first literal true. It is part of a checkpoint.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..cdcl.numbering import name_of
from ..cdcl.state import State
from ..literals import FIRST_INVENTED, negate
from ..native import Array, Struct, hot, i32, kernel, routine
from ..words import push
from .state import LONGEST, MOST_OCCURRENCES, Workspace

_STACK_ROOM = MOST_OCCURRENCES * (LONGEST + 1)  # Enough for any one variable.


@hot
def has_stack_room(work: Workspace) -> bool:
    return len(work.stack.words) - work.stack.size >= _STACK_ROOM


def with_stack_room(kernel: Callable[..., int], state: State, work: Workspace, *own: Struct) -> int:
    """Call a kernel of a round, after growing the stack if that is short of room."""
    stack = work.stack
    if len(stack.words) - stack.size < _STACK_ROOM:
        stack.words.grow(2 * (stack.size + _STACK_ROOM), keep=stack.size)
    return kernel(state, work, *own)


@routine
def push_equivalence(state: State, work: Workspace, lost: int, kept: int) -> None:
    for sign in range(2):
        push(work.stack, name_of(state, lost ^ sign))
        push(work.stack, name_of(state, negate(kept) ^ sign))
        push(work.stack, 0)


@routine
def push_clauses(state: State, work: Workspace, literal: int) -> None:
    """Push the gathered clauses. `literal` will be false, unless one of them needs it."""
    gathered = work.gathered
    for index in range(gathered.count):
        entry = gathered.entries[index]
        if entry.pivot == literal or work.keeps_all:
            push(work.stack, name_of(state, entry.pivot))
            for position in range(entry.start, entry.start + entry.size):
                push(work.stack, name_of(state, gathered.literals[position]))
            push(work.stack, 0)
    if not work.keeps_all:
        push(work.stack, name_of(state, negate(literal)))
        push(work.stack, 0)


class _Extension(Struct):
    """A stack, and a value for each variable."""

    stack: Array[i32]
    values: Array[bool]


@kernel
def _extend(extension: _Extension) -> None:
    stack = extension.stack
    values = extension.values
    is_true = False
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
    """The values of all variables from 1 on, given the `true` ones among those that were left."""
    largest = max(variables, int(true.max(initial=0)), int(np.abs(stack).max(initial=0)))
    extension = _Extension(values=largest + 1)
    extension.values.numpy[true] = True
    if len(stack):
        extension.stack.point_at(stack)
        _extend(extension)
    return extension.values.numpy[1 : variables + 1]
