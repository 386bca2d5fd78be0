"""Eager subsumption: a new learnt clause often subsumes one of the last few, which then goes."""

from ...native import hot, routine
from ..clauses.arena import DELETED, end_of, header_of, start_of
from ..clauses.database import delete_watched
from ..clauses.watches import clause_of, is_short
from ..state import State

_NO_CLAUSE = 0
_STEP_FRAMING = 2  # A selector and the kind.
_SPARE_STEPS = 3  # The deletion, and the two that exporting the draft may log.


@hot
def _holds_draft(state: State, clause: int) -> bool:
    analysis, header = state.analysis, header_of(state, clause)
    spare = header.size - state.draft.size
    if spare <= 0 or header.life == DELETED or header.tag < state.draft.tag:
        return False
    for position in range(start_of(clause), end_of(state, clause)):
        spare -= analysis.stamps[state.arena.words[position]] != analysis.stamp
        if spare < 0:
            return False
    return True


@hot
def _can_log_deletion(state: State) -> bool:
    """Whether the proof has room. The search ensures a few steps, and there may be many."""
    proof = state.proof
    longest_step = state.variables + _STEP_FRAMING
    return not proof.enabled or len(proof.words) - proof.size >= _SPARE_STEPS * longest_step


@routine
def subsume_recent(state: State, added: int) -> None:
    """Delete the recent clauses that the draft, which was just `added`, subsumes.

    Its first literal is free, so no clause with it is a reason.
    """
    analysis, recent = state.analysis, state.analysis.recent
    if len(recent) == 0:
        return
    analysis.stamp += 1
    for position in range(state.draft.size):
        analysis.stamps[state.draft.literals[position]] = analysis.stamp
    for index in range(len(recent)):
        if not _can_log_deletion(state):
            break
        if recent[index] != _NO_CLAUSE and _holds_draft(state, recent[index]):
            delete_watched(state, recent[index])
            state.counters.eagerly_subsumed += 1
    if not is_short(added):
        recent[analysis.next_recent] = clause_of(added)
        following = analysis.next_recent + 1
        analysis.next_recent = following if following < len(recent) else 0
