"""Shrinking: replace a level's literals in a learnt clause by one (Fleury and Biere, 2021).

That one is the level's own unique implication point. It may stand in if the reasons on the way to
it bring in nothing from other levels that the clause does not imply already. The LBD stays.
"""

from ...literals import NO_LITERAL, negate, variable_of
from ...native import hot, routine
from ..clauses.arena import end_of, header_of, start_of
from ..clauses.draft import depend_on
from ..clauses.watches import blocker_of, is_short, short_tag
from ..matrix.reasons import reason_clause
from ..state import State
from ..trail import level_of, reason_of
from .marks import mark_seen
from .minimize import follows_from_clause

# In place of a level's `latest`, once it was tried:
_SHRUNK = -1
_KEPT = -2


@hot
def _open(state: State, literal: int, level: int) -> bool:
    """Account for a false literal of a reason. False if the level cannot shrink."""
    analysis = state.analysis
    if level_of(state, literal) != level:
        return follows_from_clause(state, variable_of(literal))
    analysis.open += analysis.stamps[literal] != analysis.stamp
    analysis.stamps[literal] = analysis.stamp
    return True


@hot
def _resolve(state: State, implied: int, level: int) -> bool:
    reason = reason_of(state, implied)
    if is_short(reason):
        depend_on(state, short_tag(reason))
        return _open(state, blocker_of(reason), level)
    clause = reason_clause(state, reason)
    state.counters.ticks += 1
    for position in range(start_of(clause), end_of(state, clause)):
        literal = state.arena.words[position]
        if literal != implied and not _open(state, literal, level):
            return False
    depend_on(state, header_of(state, clause).tag)
    return True


@routine
def _find_uip(state: State, level: int) -> int:
    """The true literal that stands for the level's members, or NO_LITERAL."""
    analysis, entry = state.analysis, state.trail.levels[level]
    analysis.open = entry.members
    position = entry.latest
    while True:
        literal = state.trail.literals[position]
        position -= 1
        if analysis.stamps[negate(literal)] != analysis.stamp or level_of(state, literal) != level:
            continue
        analysis.open -= 1
        if analysis.open == 0:
            return literal
        if not _resolve(state, literal, level):
            return NO_LITERAL


@hot
def _count_members(state: State) -> None:
    """Count the draft's literals on each level again: minimising has left the counts too high."""
    draft, analysis = state.draft, state.analysis
    analysis.stamp += 1
    for index in range(1, draft.size):
        entry = state.trail.levels[level_of(state, draft.literals[index])]
        entry.members = entry.latest = 0
    for index in range(1, draft.size):
        assignment = state.assignments[variable_of(draft.literals[index])]
        entry = state.trail.levels[assignment.level]
        entry.members += 1
        entry.latest = max(entry.latest, assignment.position)
        analysis.stamps[draft.literals[index]] = analysis.stamp


@routine
def shrink(state: State) -> None:
    draft, kept = state.draft, 1
    _count_members(state)
    for index in range(1, draft.size):
        literal = draft.literals[index]
        level = level_of(state, literal)
        entry = state.trail.levels[level]
        if entry.latest == _SHRUNK:
            continue
        if entry.members > 1 and entry.latest != _KEPT:
            uip = _find_uip(state, level)
            entry.latest = _KEPT if uip == NO_LITERAL else _SHRUNK
            if uip != NO_LITERAL:
                literal = negate(uip)
                mark_seen(state, variable_of(uip))
                entry.earliest = state.assignments[variable_of(uip)].position
        draft.literals[kept] = literal
        kept += 1
    state.counters.shrunk += draft.size - kept
    draft.size = kept
