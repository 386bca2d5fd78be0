"""Traces false literals back to the decisions that made them false.

The result is a clause of negated decisions, with its tag. It gives the unsat core under
assumptions, and the shortened clause of vivification.
"""

from ...literals import negate, variable_of
from ...native import routine
from ..clauses.arena import end_of, header_of, start_of
from ..clauses.draft import add_to_draft, depend_on
from ..clauses.watches import DECISION, blocker_of, is_short, short_tag
from ..matrix.reasons import reason_clause
from ..state import FALSE, State
from ..trail import level_of, unit_tag
from .marks import CLEAR, SEEN, clear_marks, mark


@routine
def mark_literal(state: State, literal: int) -> None:
    """Add a false literal to those that `analyze_final` will explain."""
    if level_of(state, literal) == 0:
        depend_on(state, unit_tag(state, literal))
    elif state.analysis.marks[variable_of(literal)] == CLEAR:
        mark(state, variable_of(literal), SEEN)


@routine
def mark_reason(state: State, reason: int) -> None:
    """Mark the false literals of a clause."""
    if is_short(reason):
        depend_on(state, short_tag(reason))
        mark_literal(state, blocker_of(reason))
        return
    clause = reason_clause(state, reason)
    state.counters.ticks += 1
    depend_on(state, header_of(state, clause).tag)
    for position in range(start_of(clause), end_of(state, clause)):
        if state.values[state.arena.words[position]] == FALSE:
            mark_literal(state, state.arena.words[position])


@routine
def analyze_final(state: State) -> None:
    """Add the negated decisions behind all marked literals to the draft. Clears the marks."""
    analysis = state.analysis
    done = 0
    while done < analysis.marked_count:
        assignment = state.assignments[analysis.marked[done]]
        if assignment.reason == DECISION:
            add_to_draft(state, negate(state.trail.literals[assignment.position]))
        else:
            mark_reason(state, assignment.reason)
        done += 1
    clear_marks(state)
