"""Adds clauses to the occurrence lists and removes them, and notes the variables in them."""

from ..cdcl.clauses import database
from ..cdcl.clauses.arena import DELETED, WATCHED, end_of, header_of, start_of
from ..cdcl.clauses.draft import add_to_draft, depend_on
from ..cdcl.clauses.watches import (
    RESERVE,
    SMALLEST_LIST,
    blocker_of,
    clause_of,
    is_short,
    long_watch,
    push_watch,
    short_tag,
    short_watch,
)
from ..cdcl.sharing.exports import offer_draft
from ..cdcl.state import FALSE, TRUE, State
from ..cdcl.trail import unit_tag
from ..literals import NO_LITERAL, negate, variable_of
from ..native import hot, routine
from .agenda import touch
from .state import LONGEST, Workspace


@hot
def count_literal(work: Workspace, literal: int, size: int, change: int) -> None:
    work.counts[literal] += change
    work.notes[variable_of(literal)].fingerprint += change * (size * size + 1009)


@hot
def is_listed(state: State, clause: int) -> bool:
    header = header_of(state, clause)
    return header.lbd == 0 and header.size <= LONGEST


@hot
def is_stale(state: State, work: Workspace, watch: int) -> bool:
    """Whether an entry of a list stands for a clause that is no more."""
    if is_short(watch):
        return work.fates[variable_of(blocker_of(watch))].is_drained
    return header_of(state, clause_of(watch)).life == DELETED


@hot
def representative(state: State, work: Workspace, literal: int) -> int:
    """The literal that has replaced this one. The draft's tag comes to depend on that."""
    while work.fates[variable_of(literal)].twin != NO_LITERAL:
        fate = work.fates[variable_of(literal)]
        depend_on(state, fate.tag)
        literal = fate.twin ^ (literal & 1)
    return literal


@routine
def update_draft(state: State, work: Workspace) -> bool:
    """Apply units and equivalences. False if the clause is true, or has an eliminated variable."""
    draft, marks = state.draft, work.marks
    size, is_needed = draft.size, True
    draft.size = 0
    for position in range(size):
        literal = representative(state, work, draft.literals[position])
        is_true = state.values[literal] == TRUE or marks[negate(literal)] != 0
        if is_true or work.fates[variable_of(literal)].is_gone:
            is_needed = False
        elif state.values[literal] == FALSE:
            depend_on(state, unit_tag(state, literal))
        elif not marks[literal]:
            marks[literal] = 1
            add_to_draft(state, literal)
    for position in range(draft.size):
        marks[draft.literals[position]] = 0
    return is_needed


@routine
def has_room_for_draft(state: State) -> bool:
    """Whether the draft can be listed. If not, it says how much of the pool it wants."""
    watches, wanted = state.watches, 0
    for position in range(state.draft.size):
        row = watches.lists[state.draft.literals[position]]
        wanted += 2 * row.capacity + SMALLEST_LIST if row.size == row.capacity else 0
    if (
        database.has_room(state)
        and len(watches.pool) - watches.used >= wanted + RESERVE * watches.largest
    ):
        return True
    watches.wanted = wanted
    return False


@routine
def store_listed(state: State, work: Workspace) -> None:
    """Add the draft, which the proof already has."""
    draft = state.draft
    if draft.size <= WATCHED:
        database.store_draft(state)
    else:
        clause = database.store_unwatched(state)
        if not is_listed(state, clause):
            return
        for position in range(draft.size):
            push_watch(state.watches, draft.literals[position], long_watch(clause, NO_LITERAL))
    if draft.size == 1:
        draft.lbd = 1
        offer_draft(state)
        return
    for position in range(draft.size):
        count_literal(work, draft.literals[position], draft.size, 1)
        touch(work, variable_of(draft.literals[position]))
    state.counters.ticks += draft.size


@routine
def unlist(state: State, literal: int, watch: int) -> bool:
    """Take an entry out of a list, if it is there."""
    pool, row = state.watches.pool, state.watches.lists[literal]
    state.counters.ticks += 1 + (row.size >> 4)
    for position in range(row.start, row.start + row.size):
        if pool[position] == watch:
            row.size -= 1
            pool[position] = pool[row.start + row.size]
            return True
    return False


@routine
def forget(state: State, work: Workspace, literal: int, watch: int) -> None:
    """Delete a clause of this literal. Its entries in the lists are the caller's to remove."""
    if is_short(watch):
        other = blocker_of(watch)
        database.delete_binary(state, literal, other, short_tag(watch))
        count_literal(work, literal, WATCHED, -1)
        count_literal(work, other, WATCHED, -1)
        touch(work, variable_of(literal))
        touch(work, variable_of(other))
        return
    clause = clause_of(watch)
    database.delete_long(state, clause)
    if is_listed(state, clause):
        for position in range(start_of(clause), end_of(state, clause)):
            count_literal(work, state.arena.words[position], header_of(state, clause).size, -1)
            touch(work, variable_of(state.arena.words[position]))


@routine
def remove(state: State, work: Workspace, literal: int, watch: int) -> None:
    """Delete a clause of this literal, unless that has happened."""
    if is_stale(state, work, watch):
        return
    if is_short(watch):
        if not unlist(state, literal, watch):
            return
        unlist(state, blocker_of(watch), short_watch(short_tag(watch), literal))
    forget(state, work, literal, watch)
