"""Traces false literals back to the decisions that made them false.

The result is a clause of negated decisions, with its tag. It is the core of failed assumptions,
and the shortened clause of vivification.
"""

from ...literals import negate, variable_of
from ...native import routine
from ..clauses.database import add_to_draft, depend_on, end_of, header_of, start_of
from ..clauses.watches import DECISION, blocker_of, clause_of, is_short, short_tag
from ..state import FALSE, State
from ..trail import level_of, unit_tag
from .marks import CLEAR, SEEN, clear_marks, mark


@routine
def blame_literal(state: State, literal: int) -> None:
    """Add a false literal to those that `trace_blame` will explain."""
    if level_of(state, literal) == 0:
        depend_on(state, unit_tag(state, literal))
    elif state.analysis.marks[variable_of(literal)] == CLEAR:
        mark(state, variable_of(literal), SEEN)


@routine
def blame_reason(state: State, reason: int) -> None:
    """Blame the false literals of a clause."""
    if is_short(reason):
        depend_on(state, short_tag(reason))
        blame_literal(state, blocker_of(reason))
        return
    clause = clause_of(reason)
    state.counters.ticks += 1
    depend_on(state, header_of(state, clause).tag)
    for position in range(start_of(clause), end_of(state, clause)):
        if state.values[state.arena.words[position]] == FALSE:
            blame_literal(state, state.arena.words[position])


@routine
def trace_blame(state: State) -> None:
    """Add the negated decisions behind all blamed literals to the draft. Clears the marks."""
    analysis = state.analysis
    done = 0
    while done < analysis.marked_count:
        assignment = state.assignments[analysis.marked[done]]
        if assignment.reason == DECISION:
            add_to_draft(state, negate(state.trail.literals[assignment.position]))
        else:
            blame_reason(state, assignment.reason)
        done += 1
    clear_marks(state)
