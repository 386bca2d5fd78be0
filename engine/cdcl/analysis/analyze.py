"""Conflict analysis: learn the first-UIP clause, jump back, and assert it.

The learnt clause's tag is the largest of all that was resolved, top-level units included.
Its LBD leaves out the levels of assumptions, which would make all clauses look equally bad
(Audemard, Lagniez and Simon, 2013). Leaves every mark cleared.
"""

from ...literals import NO_LITERAL, negate, variable_of
from ...native import hot, routine
from ..clauses.arena import FULL_LIFE, end_of, header_of, start_of
from ..clauses.database import add_derived
from ..clauses.draft import add_to_draft, depend_on, start_draft
from ..clauses.watches import blocker_of, is_short, short_tag
from ..heuristics.bump import bump_analysed
from ..matrix.reasons import reason_clause
from ..state import State
from ..trail import assign_at, backtrack, level_of, reason_of
from .eager_subsumption import subsume_recent
from .marks import CLEAR, SEEN, clear_marks, mark
from .minimize import minimize
from .shrink import shrink


@hot
def _take(state: State, literal: int) -> None:
    """Bring a false literal into the resolvent."""
    variable = variable_of(literal)
    if state.analysis.marks[variable] != CLEAR:
        return
    assignment = state.assignments[variable]
    if assignment.level == 0:
        depend_on(state, short_tag(assignment.reason))
        return
    mark(state, variable, SEEN)
    if assignment.level == state.trail.level:
        state.analysis.open += 1
        return
    add_to_draft(state, literal)
    level = state.trail.levels[assignment.level]
    if level.members == 0:
        state.draft.lbd += assignment.level > state.assumptions.count
        level.earliest = assignment.position
    elif assignment.position < level.earliest:
        level.earliest = assignment.position
    level.members += 1


@hot
def _count_levels(state: State, clause: int, most: int) -> int:
    """A clause's LBD, up to `most`. The literal that it implies counts as a level of its own."""
    state.analysis.stamp += 1
    stamp, count = state.analysis.stamp, 1
    for position in range(start_of(clause), end_of(state, clause)):
        number = level_of(state, state.arena.words[position])
        level = state.trail.levels[number]
        count += (level.stamp != stamp) & (number > state.assumptions.count)
        level.stamp = stamp
        if count == most:
            break
    return count


@hot
def _refresh(state: State, clause: int) -> None:
    """Renew the life of a learnt clause that was of use, and lower its LBD if that has fallen."""
    header = header_of(state, clause)
    if header.lbd == 0:
        return
    header.life |= FULL_LIFE
    if header.lbd > state.keep_lbd and header.lbd > 1:
        header.lbd = _count_levels(state, clause, header.lbd)


@hot
def _resolve(state: State, reason: int) -> None:
    if is_short(reason):
        depend_on(state, short_tag(reason))
        _take(state, blocker_of(reason))
        return
    clause = reason_clause(state, reason)
    state.counters.ticks += 1
    depend_on(state, header_of(state, clause).tag)
    _refresh(state, clause)
    for position in range(start_of(clause), end_of(state, clause)):
        _take(state, state.arena.words[position])


@hot
def _is_open(state: State, literal: int) -> bool:
    is_marked = state.analysis.marks[variable_of(literal)] != CLEAR
    return is_marked and level_of(state, literal) == state.trail.level


@routine
def _find_first_uip(state: State) -> None:
    """Resolve until one literal of this level is left. It goes first in the draft."""
    trail, analysis = state.trail, state.analysis
    start_draft(state, 0, 1)
    add_to_draft(state, NO_LITERAL)
    analysis.open = 0
    _take(state, state.conflict_literal)
    reason, position = state.conflict, trail.size
    while True:
        _resolve(state, reason)
        position -= 1
        while not _is_open(state, trail.literals[position]):
            position -= 1
        analysis.open -= 1
        if analysis.open == 0:
            break
        reason = reason_of(state, trail.literals[position])
    state.draft.literals[0] = negate(trail.literals[position])


@routine
def _choose_jump(state: State) -> int:
    """Move the literal of the highest earlier level into second place, and return that level."""
    literals = state.draft.literals
    jump = 0
    for position in range(1, state.draft.size):
        level = level_of(state, literals[position])
        state.trail.levels[level].members = 0
        if level > jump:
            jump = level
            literals[1], literals[position] = literals[position], literals[1]
    return jump


@routine
def learn(state: State) -> None:
    """Learn from the conflict, which has two literals on the latest level.

    The draft keeps the learnt clause.
    """
    trail, draft, switches = state.trail, state.draft, state.switches
    _find_first_uip(state)
    if switches.minimize:
        minimize(state)
    if switches.shrink and draft.size > draft.lbd:
        shrink(state)
    bump_analysed(state)
    clear_marks(state)
    jump = _choose_jump(state)
    is_too_far = jump > 0 and trail.level - 1 - jump > switches.longest_jump
    backtrack(state, trail.level - 1 if is_too_far else jump)
    trail.is_mixed |= is_too_far
    state.counters.chronological += is_too_far
    reason = add_derived(state)
    if draft.size > 1:
        subsume_recent(state, reason)
        assign_at(state, draft.literals[0], reason, jump)
