"""The CDCL loop."""

from ..native import first_kernel, hot
from .analysis.analyze import learn
from .analysis.chrono import go_to_conflict
from .clauses.database import has_room
from .clauses.units import settle
from .heuristics.chb import reward_level
from .heuristics.decide import decide, note_progress
from .heuristics.restarts import note_conflict, restart
from .matrix.conflict import go_to_broken_row
from .matrix.propagate import propagate_matrix
from .matrix.reasons import is_row
from .propagate import propagate
from .sharing.exports import offer_draft
from .state import CONFLICT, NEED_ROOM, OK, State
from .trail import backtrack


@hot
def handle_conflict(state: State) -> None:
    if is_row(state.conflict):
        if not go_to_broken_row(state):
            return
    elif state.trail.is_mixed and not go_to_conflict(state):
        return
    state.counters.conflicts += 1
    trail_size = state.trail.size
    if state.stable:
        note_progress(state)
    learn(state)
    state.counters.lbd_sum += state.draft.lbd
    offer_draft(state)
    note_conflict(state.restarts, trail_size, state.draft.lbd)


@hot
def is_out_of_decisions(state: State) -> bool:
    """Whether the limit stops it. With all variables assigned, the answer takes no decision."""
    return state.counters.decisions >= state.decision_limit and state.trail.size < state.variables


@first_kernel
def search(state: State, tick_limit: int, conflict_limit: int) -> int:
    """Search until an answer, a lack of room, or (with OK) a limit or an awaited restart.

    On OK the trail is fully propagated, so limits of 0 only settle what is pending.
    """
    counters = state.counters
    while has_room(state):
        earns_rewards = state.chb.is_used and state.trail.propagated < state.trail.size
        status = settle(state) if state.trail.level == 0 else propagate(state)
        if status == OK and len(state.matrix.rows):
            status = propagate_matrix(state)
            if status == OK and state.trail.propagated < state.trail.size:
                continue
        if earns_rewards and state.trail.level and status != NEED_ROOM:
            reward_level(state, status == CONFLICT)
        if status == CONFLICT:
            handle_conflict(state)
            continue
        if status != OK or counters.ticks >= tick_limit or counters.conflicts >= conflict_limit:
            return status
        if state.restarts.is_due:
            restart(state)
            if state.sharing.awaits_restart:
                backtrack(state, 0)
                return OK
            continue
        if is_out_of_decisions(state):
            return OK
        status = decide(state)
        if status != OK:
            return status
    return NEED_ROOM
