"""Brings the variables of a conflict forward in the order of decisions."""

from ...literals import variable_of
from ...native import hot, routine
from ..analysis.marks import SEEN, mark_seen
from ..clauses.arena import end_of, start_of
from ..clauses.watches import DECISION, blocker_of, is_short
from ..matrix.reasons import reason_clause
from ..sorting import item_of, sort_key, sort_keys
from ..state import State
from ..trail import level_of, reason_of
from .chb import date_analysed
from .vmtf import move_to_front
from .vsids import bump, decay

_RATE_WINDOW = 10_000
_BUSY_RATE = 10  # With more decisions per conflict, reasons say little about the conflict.
_REASON_GROWTH = 10


@hot
def _see(state: State, literal: int) -> None:
    if level_of(state, literal):
        mark_seen(state, variable_of(literal))


@routine
def _see_reasons(state: State) -> None:
    """Count in the literals that implied those of the learnt clause (Liang and others, 2016)."""
    most = _REASON_GROWTH * state.analysis.marked_count
    for index in range(state.draft.size):
        reason = reason_of(state, state.draft.literals[index])
        if is_short(reason):
            _see(state, blocker_of(reason))
        elif reason != DECISION and state.analysis.marked_count < most:
            state.counters.ticks += 1
            clause = reason_clause(state, reason)
            for position in range(start_of(clause), end_of(state, clause)):
                _see(state, state.arena.words[position])


@hot
def _note_decisions(state: State) -> None:
    restarts, counters = state.restarts, state.counters
    change = counters.decisions - restarts.decisions_seen - restarts.decision_rate
    restarts.decision_rate += change / min(counters.conflicts, _RATE_WINDOW)
    restarts.decisions_seen = counters.decisions


@hot
def _bump_in_queue(state: State) -> None:
    """Move the seen variables to the front. They keep their order among themselves."""
    analysis, count = state.analysis, 0
    for position in range(analysis.marked_count):
        variable = analysis.marked[position]
        analysis.sorter.keys[count] = sort_key(state.vmtf.links[variable].stamp, variable)
        count += analysis.marks[variable] == SEEN
    keys = sort_keys(analysis.sorter, count)
    for position in range(count):
        move_to_front(state.vmtf, item_of(keys[position]))


@routine
def bump_analysed(state: State) -> None:
    """Bump the variables that are marked as seen."""
    analysis = state.analysis
    if state.switches.bump_reasons:
        _note_decisions(state)
        if state.stable and state.restarts.decision_rate < _BUSY_RATE:
            _see_reasons(state)
    if state.use_vmtf:
        _bump_in_queue(state)
        return
    if state.chb.is_used:
        date_analysed(state)
        return
    for position in range(analysis.marked_count):
        if analysis.marks[analysis.marked[position]] == SEEN:
            bump(state.vsids, analysis.marked[position])
    decay(state.vsids)
