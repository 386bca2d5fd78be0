"""Traces a conflict of the lookahead back to the terms that clash, and to the node's literals."""

from ...cdcl.analysis.marks import CLEAR, SEEN, clear_marks, mark
from ...cdcl.clauses.arena import end_of, start_of
from ...cdcl.clauses.watches import DECISION, blocker_of, clause_of, is_short
from ...cdcl.state import FALSE, TRUE, State
from ...cdcl.trail import level_of
from ...literals import negate, variable_of
from ...native import hot, routine
from ...words import push
from .terms import Bounding

IN_A_CLAUSE = -2  # A conflict that is not a term's.


@hot
def add_reason(state: State, bounding: Bounding, literal: int) -> None:
    """Let the bound rest on a literal that is false at the node."""
    variable = variable_of(literal)
    if level_of(state, literal) and bounding.reason_stamps[variable] != bounding.lookaheads:
        bounding.reason_stamps[variable] = bounding.lookaheads
        push(bounding.reasons, literal)


@hot
def _visit(state: State, bounding: Bounding, literal: int) -> None:
    if level_of(state, literal) <= bounding.node:
        add_reason(state, bounding, literal)
    elif state.analysis.marks[variable_of(literal)] == CLEAR:
        mark(state, variable_of(literal), SEEN)


@hot
def _visit_clause(state: State, bounding: Bounding, reason: int) -> None:
    if is_short(reason):
        _visit(state, bounding, blocker_of(reason))
        return
    state.counters.ticks += 1
    for position in range(start_of(clause_of(reason)), end_of(state, clause_of(reason))):
        if state.values[state.arena.words[position]] == FALSE:
            _visit(state, bounding, state.arena.words[position])


@routine
def _visit_term(state: State, bounding: Bounding, number: int) -> None:
    """Count a term among those that clash, and go on to its true literals."""
    term = bounding.terms[number]
    if term.stamp == bounding.stamp:
        return
    term.stamp = bounding.stamp
    push(bounding.clashing, number)
    for member in range(term.start, term.end):
        literal = bounding.members[member].literal
        if state.values[literal] == TRUE:
            _visit(state, bounding, negate(literal))


@routine
def trace(state: State, bounding: Bounding, conflict: int) -> None:
    """Fill `clashing` from a term that has too many true literals, or from IN_A_CLAUSE."""
    analysis = state.analysis
    bounding.stamp += 1
    bounding.clashing.size = 0
    if conflict == IN_A_CLAUSE:
        _visit(state, bounding, state.conflict_literal)
        _visit_clause(state, bounding, state.conflict)
    else:
        _visit_term(state, bounding, conflict)
    done = 0
    while done < analysis.marked_count:
        variable = analysis.marked[done]
        if state.assignments[variable].reason == DECISION:
            _visit_term(state, bounding, bounding.assumed_for[variable])
        else:
            _visit_clause(state, bounding, state.assignments[variable].reason)
        done += 1
    state.counters.ticks += done
    clear_marks(state)
