"""Makes the edits, and applies the units and equivalences that come of them.

Afterwards no listed clause has a variable that is assigned or gone.
"""

from ..cdcl.clauses.database import (
    add_to_draft,
    end_of,
    has_room,
    header_of,
    log_draft,
    start_draft,
    start_of,
)
from ..cdcl.clauses.watches import blocker_of, clause_of, is_short, long_watch, short_tag
from ..cdcl.state import NEED_ROOM, OK, PAUSED, REFUTED, UNSET, State
from ..literals import negate, positive, variable_of
from ..native import hot, routine
from ..proof import ADD, DELETE
from .edits import CLAUSE, ELIMINATION, HEAD_WORDS, LEMMA, MERGER, REMOVAL, edit_at
from .lists import (
    forget,
    has_room_for_draft,
    is_litter,
    remove,
    representative,
    store_listed,
    update_draft,
)
from .reconstruct import has_stack_room, push_equivalence
from .state import SPENT, Dense


@routine
def _add_draft(state: State, dense: Dense) -> bool:
    """False for lack of room."""
    if update_draft(state, dense):
        if not has_room_for_draft(state):
            return False
        log_draft(state, ADD)
        store_listed(state, dense)
    return True


@routine
def rewrite(state: State, dense: Dense, literal: int, watch: int) -> bool:
    """Replace a clause of this literal by what remains of it. False for lack of room."""
    if is_short(watch):
        start_draft(state, short_tag(watch), 0)
        add_to_draft(state, literal)
        add_to_draft(state, blocker_of(watch))
    else:
        clause = clause_of(watch)
        start_draft(state, header_of(state, clause).tag, header_of(state, clause).lbd)
        for position in range(start_of(clause), end_of(state, clause)):
            add_to_draft(state, state.arena.words[position])
    state.counters.ticks += state.draft.size
    if not _add_draft(state, dense):
        return False
    forget(state, dense, literal, watch)
    return True


@hot
def _start_draining(dense: Dense, variable: int) -> None:
    dense.draining = variable
    dense.fates[variable].is_drained = True


@hot
def _drain_one(state: State, dense: Dense) -> bool:
    literal = positive(dense.draining)
    literal += state.watches.lists[literal].size == 0
    row = state.watches.lists[literal]
    if row.size == 0:
        dense.draining = 0
        return True
    watch = state.watches.pool[row.start + row.size - 1]
    is_done = is_litter(state, dense, watch) or rewrite(state, dense, literal, watch)
    row.size -= is_done
    return is_done


@hot
def _outranks(state: State, dense: Dense, first: int, second: int) -> bool:
    """All solvers keep the same one of two variables, so that their clauses stay of use."""
    if dense.notes[first].is_frozen != dense.notes[second].is_frozen:
        return dense.notes[first].is_frozen
    return state.names[first] < state.names[second]


@hot
def _keep_equivalence(state: State, dense: Dense, first: int, second: int) -> bool:
    """Add it as two clauses. For lack of room, the first may come to be added twice."""
    tag = state.draft.tag
    for sign in range(2):
        start_draft(state, tag, 0)
        add_to_draft(state, first ^ sign)
        add_to_draft(state, negate(second) ^ sign)
        if not state.refuted and not _add_draft(state, dense):
            return False
    return True


@routine
def _merge(state: State, dense: Dense, first: int, second: int) -> bool:
    """The draft has the tag of their equivalence."""
    kept, lost = representative(state, dense, first), representative(state, dense, second)
    if _outranks(state, dense, variable_of(lost), variable_of(kept)):
        kept, lost = lost, kept
    if kept == lost:
        return True
    is_assigned = state.values[kept] != UNSET or state.values[lost] != UNSET
    if is_assigned or kept == negate(lost) or dense.notes[variable_of(lost)].is_frozen:
        return _keep_equivalence(state, dense, kept, lost)
    fate = dense.fates[variable_of(lost)]
    fate.twin, fate.tag, fate.is_gone = kept ^ (lost & 1), state.draft.tag, True
    dense.fates[variable_of(kept)].is_pinned |= fate.is_pinned
    push_equivalence(state, dense, lost, kept)
    _start_draining(dense, variable_of(lost))
    dense.tally.substituted += 1
    return True


@hot
def _make_edit(state: State, dense: Dense) -> bool:
    tape = dense.edits
    edit, first = edit_at(tape.words, tape.position), tape.position + HEAD_WORDS
    start_draft(state, edit.tag, 0)
    if edit.kind == REMOVAL:
        watch = long_watch(tape.words[first + 1], tape.words[first + 2])
        remove(state, dense, tape.words[first], watch)
    elif edit.kind == MERGER:
        if not _merge(state, dense, tape.words[first], tape.words[first + 1]):
            return False
    elif edit.kind == ELIMINATION:
        dense.fates[variable_of(tape.words[first])].is_gone = True
        _start_draining(dense, variable_of(tape.words[first]))
    else:
        for position in range(first, first + edit.size):
            add_to_draft(state, tape.words[position])
        if edit.kind != CLAUSE:
            log_draft(state, ADD if edit.kind == LEMMA else DELETE)
        elif not _add_draft(state, dense):
            return False
    tape.position = first + edit.size
    return True


@routine
def catch_up(state: State, dense: Dense) -> int:
    """Returns OK once all is done, or else REFUTED, PAUSED or NEED_ROOM."""
    while not state.refuted:
        if state.counters.ticks >= state.pause:
            return PAUSED
        has_succeeded = has_room(state) and has_stack_room(dense)
        if has_succeeded and dense.draining:
            has_succeeded = _drain_one(state, dense)
        elif has_succeeded and dense.edits.position < dense.edits.size:
            has_succeeded = _make_edit(state, dense)
        elif has_succeeded and dense.drained_units < state.trail.size:
            _start_draining(dense, variable_of(state.trail.literals[dense.drained_units]))
            dense.drained_units += 1
        elif has_succeeded:
            dense.edits.position = dense.edits.size = 0
            return OK
        if not has_succeeded:
            return NEED_ROOM
    return REFUTED


@hot
def next_step(state: State, dense: Dense) -> int:
    """OK if a technique may take another step. Otherwise SPENT, or what `catch_up` returns."""
    status = catch_up(state, dense)
    return SPENT if status == OK and state.counters.ticks >= dense.end else status


@hot
def reward(dense: Dense, ticks: int) -> None:
    """A technique that succeeds may go on for longer."""
    dense.end = min(dense.end + ticks, dense.last_end)
