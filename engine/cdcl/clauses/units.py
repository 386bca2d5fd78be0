"""The top level: each literal there becomes a unit with a tag, and needs its reason no more."""

from ...literals import NO_LITERAL, variable_of
from ...native import routine
from ...proof import ADD
from ..matrix.reasons import reason_clause
from ..propagate import propagate
from ..sharing.exports import export_draft
from ..state import CONFLICT, FALSE, NEED_ROOM, OK, REFUTED, State
from ..trail import reason_of, unit_tag
from .arena import end_of, header_of, start_of
from .database import add_derived, has_room
from .draft import add_to_draft, depend_on, log_draft, start_draft
from .watches import blocker_of, is_short, short_tag, short_watch


@routine
def _start_from(state: State, reason: int) -> None:
    """Start an empty draft with the largest tag of a clause and of its false literals."""
    if is_short(reason):
        start_draft(state, short_tag(reason), 1)
        depend_on(state, unit_tag(state, blocker_of(reason)))
        return
    clause = reason_clause(state, reason)
    start_draft(state, header_of(state, clause).tag, 1)
    for position in range(start_of(clause), end_of(state, clause)):
        literal = state.arena.words[position]
        if state.values[literal] == FALSE:
            depend_on(state, unit_tag(state, literal))


@routine
def _tag_new_units(state: State) -> None:
    trail = state.trail
    for position in range(trail.settled, trail.size):
        literal = trail.literals[position]
        reason = reason_of(state, literal)
        if blocker_of(reason) != NO_LITERAL:
            _start_from(state, reason)
            add_to_draft(state, literal)
            log_draft(state, ADD)  # So that its reason may be deleted.
            # What follows before the first conflict, every receiver finds for itself.
            if state.sharing.filter.units and state.counters.conflicts:
                export_draft(state, False)
            tagged = short_watch(state.draft.tag, NO_LITERAL)
            state.assignments[variable_of(literal)].reason = tagged
        if unit_tag(state, literal) == 0:
            state.counters.base_units += 1
    trail.settled = trail.size


@routine
def refute(state: State) -> None:
    """Derive the empty clause from a conflict at level 0."""
    _tag_new_units(state)
    _start_from(state, state.conflict)
    depend_on(state, unit_tag(state, state.conflict_literal))
    add_derived(state)


@routine
def settle(state: State) -> int:
    """Propagate at level 0, and tag what follows. Returns OK, REFUTED or NEED_ROOM."""
    if state.refuted:
        return REFUTED
    if not has_room(state):
        return NEED_ROOM
    status = propagate(state)
    if status == CONFLICT:
        refute(state)
        return REFUTED
    _tag_new_units(state)
    return OK if status == OK and has_room(state) else NEED_ROOM
