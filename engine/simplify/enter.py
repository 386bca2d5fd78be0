"""The start of a round: turn a solver's watch lists into occurrence lists."""

import numpy as np

from ..cdcl import memory
from ..cdcl.clauses.arena import DELETED, FIRST_CLAUSE, WATCHED, end_of, header_of, start_of
from ..cdcl.clauses.watches import is_short, long_watch, push_watch
from ..cdcl.state import State
from ..literals import NO_LITERAL, variable_of
from ..native import hot, kernel
from .edits import EDIT_WORDS
from .lists import count_literal, is_listed
from .state import LONGEST, MOST_OCCURRENCES, Workspace

_ALL_BITS = -1


@hot
def _keep_binaries(state: State, work: Workspace, literal: int) -> None:
    pool, row = state.watches.pool, state.watches.lists[literal]
    write = row.start
    for read in range(row.start, row.start + row.size):
        pool[write] = pool[read]
        write += is_short(pool[read])
    row.size = write - row.start
    count_literal(work, literal, WATCHED, row.size)


@kernel
def _count_occurrences(state: State, work: Workspace) -> None:
    """Drop the watches of long clauses, and give each list the capacity that it needs."""
    for literal in range(len(work.counts)):
        _keep_binaries(state, work, literal)
    clause = FIRST_CLAUSE
    while clause < state.arena.size:
        header = header_of(state, clause)
        if header.lbd == 0 and header.life != DELETED:
            for position in range(start_of(clause), end_of(state, clause)):
                literal = state.arena.words[position]
                count_literal(work, literal, header.size, header.size <= LONGEST)
                work.fates[variable_of(literal)].is_pinned |= header.size > LONGEST
        clause = end_of(state, clause)
    for literal in range(len(work.counts)):
        state.watches.lists[literal].capacity = work.counts[literal] + (work.counts[literal] >> 3)


@kernel
def _list_clauses(state: State) -> None:
    clause = FIRST_CLAUSE
    while clause < state.arena.size:
        if header_of(state, clause).life != DELETED and is_listed(state, clause):
            for position in range(start_of(clause), end_of(state, clause)):
                watch = long_watch(clause, NO_LITERAL)
                push_watch(state.watches, state.arena.words[position], watch)
        clause = end_of(state, clause)


def make_room_for_variables(state: State, work: Workspace) -> None:
    """Give each new variable a note, which has all techniques yet to try it."""
    known, slots = max(len(work.notes), 1), state.variables + 1
    work.notes.grow(slots)
    work.notes.numpy["todo"][known:] = _ALL_BITS


def enter(state: State, work: Workspace) -> None:
    """Start a round, in a solver on a settled top level."""
    make_room_for_variables(state, work)
    notes = work.notes.numpy
    notes["is_frozen"][state.assumptions.literals.numpy[: state.assumptions.count] >> 1] = True
    work.fates.allocate(len(notes))
    for per_literal in (work.counts, work.marks):
        per_literal.allocate(2 * len(notes))
    work.edits.words.allocate(EDIT_WORDS)
    work.gathered.entries.allocate(MOST_OCCURRENCES)
    work.gathered.literals.allocate(MOST_OCCURRENCES * LONGEST)
    work.drained_units = 0
    work.updated = FIRST_CLAUSE
    state.is_renumbered = True
    before = notes["fingerprint"].copy()
    notes["fingerprint"] = 0
    _count_occurrences(state, work)
    notes["todo"][np.flatnonzero(notes["fingerprint"] != before)] |= work.agenda.on_change
    memory.rebuild_pool(state)
    _list_clauses(state)
    state.counters.ticks += (state.arena.size + state.watches.used) // 2
