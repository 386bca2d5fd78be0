"""Makes the edits, and applies the units and equivalences that come of them.

Afterwards no listed clause has a variable that is assigned or gone.
"""

from ..cdcl.clauses.arena import end_of, header_of, start_of
from ..cdcl.clauses.database import has_room
from ..cdcl.clauses.draft import add_to_draft, log_draft, start_draft
from ..cdcl.clauses.watches import blocker_of, clause_of, is_short, long_watch, short_tag
from ..cdcl.state import NEED_ROOM, OK, PAUSED, REFUTED, UNSET, State
from ..literals import negate, positive, variable_of
from ..native import hot, kernel, routine
from ..proof import ADD, DELETE
from . import lists
from .edits import CLAUSE, ELIMINATION, HEAD_WORDS, LEMMA, MERGER, REMOVAL, edit_at
from .lists import is_stale, representative, update_draft
from .reconstruct import has_stack_room, push_equivalence
from .state import SPENT, Workspace


@routine
def _add_draft(state: State, work: Workspace) -> bool:
    """Add what units and equivalences leave of the draft. False for lack of room."""
    if update_draft(state, work):
        if not lists.has_room_for_draft(state):
            return False
        log_draft(state, ADD)
        lists.store_listed(state, work)
    return True


@routine
def rewrite(state: State, work: Workspace, literal: int, watch: int) -> bool:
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
    if not _add_draft(state, work):
        return False
    lists.forget(state, work, literal, watch)
    return True


@hot
def _start_draining(work: Workspace, variable: int) -> None:
    work.draining = variable
    work.fates[variable].is_drained = True


@hot
def _drain_one(state: State, work: Workspace) -> bool:
    literal = positive(work.draining)
    if state.watches.lists[literal].size == 0:
        literal = negate(literal)
    row = state.watches.lists[literal]
    if row.size == 0:
        work.draining = 0
        return True
    watch = state.watches.pool[row.start + row.size - 1]
    is_done = is_stale(state, work, watch) or rewrite(state, work, literal, watch)
    row.size -= is_done
    return is_done


@hot
def _outranks(state: State, work: Workspace, first: int, second: int) -> bool:
    """Whether `first` is the one to keep. All solvers agree, so that their clauses stay of use."""
    if work.notes[first].is_frozen != work.notes[second].is_frozen:
        return work.notes[first].is_frozen
    return state.names[first] < state.names[second]


@hot
def _keep_equivalence(state: State, work: Workspace, first: int, second: int) -> bool:
    """Add an equivalence as two clauses. For lack of room, the first may be added twice."""
    tag = state.draft.tag
    for sign in range(2):
        start_draft(state, tag, 0)
        add_to_draft(state, first ^ sign)
        add_to_draft(state, negate(second) ^ sign)
        if not state.refuted and not _add_draft(state, work):
            return False
    return True


@routine
def _merge(state: State, work: Workspace, first: int, second: int) -> bool:
    """Replace one of two equivalent literals by the other. The draft has the tag for that."""
    kept, lost = representative(state, work, first), representative(state, work, second)
    if _outranks(state, work, variable_of(lost), variable_of(kept)):
        kept, lost = lost, kept
    if kept == lost:
        return True
    is_assigned = state.values[kept] != UNSET or state.values[lost] != UNSET
    if is_assigned or kept == negate(lost) or work.notes[variable_of(lost)].is_frozen:
        return _keep_equivalence(state, work, kept, lost)
    fate = work.fates[variable_of(lost)]
    fate.twin, fate.tag = kept ^ (lost & 1), state.draft.tag
    fate.is_gone = True
    work.fates[variable_of(kept)].is_pinned |= fate.is_pinned
    push_equivalence(state, work, lost, kept)
    _start_draining(work, variable_of(lost))
    work.variable_counts.substituted += 1
    return True


@hot
def _make_edit(state: State, work: Workspace) -> bool:
    edits = work.edits
    edit = edit_at(edits.words, edits.position)
    first = edits.position + HEAD_WORDS
    start_draft(state, edit.tag, 0)
    if edit.kind == REMOVAL:
        watch = long_watch(edits.words[first + 1], edits.words[first + 2])
        lists.remove(state, work, edits.words[first], watch)
    elif edit.kind == MERGER:
        if not _merge(state, work, edits.words[first], edits.words[first + 1]):
            return False
    elif edit.kind == ELIMINATION:
        work.fates[variable_of(edits.words[first])].is_gone = True
        _start_draining(work, variable_of(edits.words[first]))
    else:
        for position in range(first, first + edit.size):
            add_to_draft(state, edits.words[position])
        if edit.kind != CLAUSE:
            log_draft(state, ADD if edit.kind == LEMMA else DELETE)
        elif not _add_draft(state, work):
            return False
    edits.position = first + edit.size
    return True


@kernel
def catch_up(state: State, work: Workspace) -> int:
    """Make all pending changes. Returns OK, REFUTED, PAUSED or NEED_ROOM."""
    while not state.refuted:
        if state.counters.ticks >= state.pause:
            return PAUSED
        if not has_room(state) or not has_stack_room(work):
            return NEED_ROOM
        has_succeeded = True
        if work.draining:
            has_succeeded = _drain_one(state, work)
        elif work.edits.position < work.edits.size:
            has_succeeded = _make_edit(state, work)
        elif work.drained_units < state.trail.size:
            _start_draining(work, variable_of(state.trail.literals[work.drained_units]))
            work.drained_units += 1
        else:
            work.edits.position = work.edits.size = 0
            return OK
        if not has_succeeded:
            return NEED_ROOM
    return REFUTED


@hot
def next_step(state: State, work: Workspace) -> int:
    """OK if a technique may take another step. Otherwise SPENT, or what `catch_up` returns."""
    status = catch_up(state, work)
    return SPENT if status == OK and state.counters.ticks >= work.end else status


@hot
def reward(work: Workspace, ticks: int) -> None:
    """Let a technique that has succeeded go on for longer."""
    work.end = min(work.end + ticks, work.last_end)
