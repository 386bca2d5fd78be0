"""Marks on variables, for the analyses that walk the implication graph."""

from ...native import hot, routine
from ..state import State

CLEAR = 0
SEEN = 1
REMOVABLE = 2  # Implied by the rest of the learnt clause.
NEEDED = 3  # Known not to be.


@hot
def mark(state: State, variable: int, kind: int) -> None:
    """Mark a variable that is clear."""
    analysis = state.analysis
    analysis.marks[variable] = kind
    analysis.marked[analysis.marked_count] = variable
    analysis.marked_count += 1


@hot
def mark_seen(state: State, variable: int) -> None:
    """Mark a variable as seen, whatever mark it has."""
    if state.analysis.marks[variable] == CLEAR:
        mark(state, variable, SEEN)
    state.analysis.marks[variable] = SEEN


@routine
def clear_marks(state: State) -> None:
    analysis = state.analysis
    for position in range(analysis.marked_count):
        analysis.marks[analysis.marked[position]] = CLEAR
    analysis.marked_count = 0
