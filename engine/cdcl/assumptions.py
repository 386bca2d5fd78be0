"""Replacing the assumptions. The levels that the old and the new ones share stay on the trail."""

from ..literals import NO_LITERAL
from ..native import Array, Struct, i32, kernel
from .numbering import literal_named
from .state import State
from .trail import backtrack


class NewAssumptions(Struct):
    """Assumptions as the caller names them."""

    numbers: Array[i32]  # DIMACS literals.
    largest: int  # Of all variables that were assumed so far.


@kernel
def set_assumptions(state: State, new: NewAssumptions, count: int) -> bool:
    """Assume the first `count` numbers. False, with no change, if the solver lacks a variable."""
    for position in range(count):
        if literal_named(state, new.numbers[position]) == NO_LITERAL:
            return False
    assumptions, analysis = state.assumptions, state.analysis
    analysis.stamp += 1
    size = shared = 0
    for position in range(count):
        literal = literal_named(state, new.numbers[position])
        new.largest = max(new.largest, abs(new.numbers[position]))
        if analysis.stamps[literal] != analysis.stamp:
            analysis.stamps[literal] = analysis.stamp
            is_same = size < assumptions.count and assumptions.literals[size] == literal
            shared += is_same and shared == size
            assumptions.literals[size] = literal
            size += 1
    assumptions.count = size
    backtrack(state, shared)
    return True
