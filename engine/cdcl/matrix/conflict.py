"""Conflicts of the matrix. Like those on a mixed trail, one may lie below the latest level."""

from ...native import routine
from ..clauses.arena import end_of, start_of
from ..clauses.units import refute
from ..state import State
from ..trail import backtrack, level_of
from .reasons import reason_clause


@routine
def go_to_broken_row(state: State) -> bool:
    """Backtrack to the conflict's level. False if that is the top, which refutes the formula."""
    words, clause = state.arena.words, reason_clause(state, state.conflict)
    highest = words[start_of(clause)]
    for position in range(start_of(clause), end_of(state, clause)):
        if level_of(state, words[position]) > level_of(state, highest):
            highest = words[position]
    state.conflict_literal = highest
    backtrack(state, level_of(state, highest))
    if state.trail.level == 0:
        refute(state)
    return not state.refuted
