"""Vivification: shorten clauses by propagation.

Assume the negation of a clause's literals, one by one. When that leads to a conflict, or makes
another of its literals true, the decisions to blame form a clause that may be shorter. Frequent
literals go first and similar clauses follow each other, so that they share decisions.
"""

from functools import partial

from ..literals import NO_LITERAL, negate
from ..native import hot, kernel, routine
from .analysis.analyze_final import blame_literal, blame_reason, trace_blame
from .clauses.clean import propose, reset_candidates, sort_candidates
from .clauses.database import (
    DELETED,
    FIRST_CLAUSE,
    VIVIFIED,
    WATCHED,
    add_derived,
    add_to_draft,
    delete_watched,
    end_of,
    header_of,
    start_draft,
    start_of,
)
from .clauses.units import settle
from .clauses.watches import clause_of, is_short
from .propagate import propagate
from .runner import Runner, Sliced
from .sharing.exports import offer_draft
from .state import CONFLICT, NEED_ROOM, OK, PAUSED, TRUE, UNSET, State
from .trail import assume, decision_at, level_of, reason_of, retract

_LITERAL_BITS = 28
_LONGEST = 200  # Sorting a longer clause's literals costs more than it can gain.
_FEWEST_TICKS = 20  # What a candidate costs at the least.


@routine
def _sort_literals(state: State, clause: int) -> None:
    """Copy a clause to the analysis stack, its most frequent literal first."""
    ordered, occurrences = state.analysis.stack, state.occurrences
    for count in range(header_of(state, clause).size):
        literal = state.arena.words[start_of(clause) + count]
        rank = occurrences[literal] << _LITERAL_BITS | literal
        place = count
        while (
            place and occurrences[ordered[place - 1]] << _LITERAL_BITS | ordered[place - 1] < rank
        ):
            ordered[place] = ordered[place - 1]
            place -= 1
        ordered[place] = literal


@hot
def _is_between(state: State, clause: int, lowest: int, highest: int) -> bool:
    header = header_of(state, clause)
    return lowest <= header.lbd <= highest and header.size <= _LONGEST and header.life != DELETED


@kernel
def _propose_untried(state: State, lowest: int, highest: int, most: int) -> None:
    """Take the clauses with an LBD in this range, and key each by its first two literals."""
    clause = state.arena.learnt_from if lowest else FIRST_CLAUSE
    while clause < state.arena.size and state.candidates.count < most:
        is_untried = not header_of(state, clause).life & VIVIFIED
        if is_untried and _is_between(state, clause, lowest, highest):
            propose(state, clause, 0)
            for position in range(start_of(clause), end_of(state, clause)):
                state.occurrences[state.arena.words[position]] += 1
        clause = end_of(state, clause)
    ordered = state.analysis.stack
    for index in range(state.candidates.count):
        _sort_literals(state, state.candidates.clauses[index])
        state.candidates.keys[index] = ordered[0] << _LITERAL_BITS | ordered[1]
    state.counters.ticks += state.candidates.count


@routine
def _falsify(state: State, clause: int) -> int:
    """Assume against the clause, and draft what is to blame. Returns OK or NEED_ROOM."""
    _sort_literals(state, clause)
    level, status, implied = 0, OK, NO_LITERAL
    for position in range(header_of(state, clause).size):
        literal = state.analysis.stack[position]
        if state.values[literal] != UNSET and level_of(state, literal) <= level:
            if state.values[literal] == TRUE:
                implied = literal
                break
            continue
        level += 1
        if level > state.trail.level or decision_at(state, level) != negate(literal):
            retract(state, level - 1)
            assume(state, negate(literal))
            status = propagate(state)
            if status != OK:
                break
    start_draft(state, 0, header_of(state, clause).lbd)
    if status == CONFLICT:
        blame_literal(state, state.conflict_literal)
        blame_reason(state, state.conflict)
    elif implied != NO_LITERAL and level_of(state, implied) > 0:
        add_to_draft(state, implied)
        blame_reason(state, reason_of(state, implied))
    trace_blame(state)
    if status != OK:
        retract(state, level - 1)
    return NEED_ROOM if status == NEED_ROOM else OK


@routine
def _replace(state: State, clause: int) -> None:
    """Put the draft in a clause's place."""
    retract(state, 0)
    draft = state.draft
    if draft.lbd > draft.size:
        draft.lbd = draft.size
    if draft.size <= WATCHED and draft.lbd == 0:
        draft.lbd = draft.size
    added = add_derived(state)
    if draft.lbd:
        offer_draft(state)
    if not is_short(added):
        header_of(state, clause_of(added)).life = header_of(state, clause).life
    delete_watched(state, clause)
    state.counters.shortened += 1


@kernel
def _vivify(state: State, end: int) -> int:
    """Work through the candidates until `end` ticks, and return to level 0.

    A pause keeps the decisions, so that slices do not change the course.
    Returns OK, PAUSED, REFUTED or NEED_ROOM.
    """
    candidates = state.candidates
    status = settle(state) if state.trail.level == 0 else OK
    while status == OK and candidates.next < candidates.count and state.counters.ticks < end:
        if state.counters.ticks >= state.pause:
            return PAUSED
        clause = candidates.clauses[candidates.next]
        status = _falsify(state, clause)
        if status == OK:
            candidates.next += 1
            state.counters.ticks += 1
            header_of(state, clause).life |= VIVIFIED
            # The draft is empty for a clause that is true at the top level.
            if 0 < state.draft.size < header_of(state, clause).size:
                _replace(state, clause)
                status = settle(state)
    retract(state, 0)
    return status


def vivify_between(runner: Runner, lowest: int, highest: int, end: int) -> Sliced[None]:
    """Try the clauses whose LBD is in this range, until `end` ticks."""
    state = runner.state
    most = min((end - state.counters.ticks) // _FEWEST_TICKS, state.arena.size)
    if most <= 0 or lowest > highest or state.refuted:
        return
    reset_candidates(state, min(most, state.counters.long_learnts) if lowest else most)
    state.occurrences.allocate(len(state.values))
    _propose_untried(state, lowest, highest, most)
    sort_candidates(state)
    yield from runner.sliced(partial(_vivify, state, end))
