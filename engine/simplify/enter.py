"""The start of a round: turn a solver's watch lists into occurrence lists."""

import numpy as np

from ..cdcl import memory
from ..cdcl.clauses.database import DELETED, FIRST_CLAUSE, WATCHED, end_of, header_of, start_of
from ..cdcl.clauses.watches import is_short, long_watch, push_watch
from ..cdcl.state import State
from ..literals import NO_LITERAL, variable_of
from ..native import hot, kernel
from .edits import EDIT_WORDS
from .lists import count_literal, is_listed
from .state import CHANGED, LONGEST, MOST_OCCURRENCES, SWEEP, Dense


@hot
def _keep_binaries(state: State, dense: Dense, literal: int) -> None:
    pool, row = state.watches.pool, state.watches.lists[literal]
    write = row.start
    for read in range(row.start, row.start + row.size):
        pool[write] = pool[read]
        write += is_short(pool[read])
    row.size = write - row.start
    count_literal(dense, literal, WATCHED, row.size)


@kernel
def _count_occurrences(state: State, dense: Dense) -> None:
    """Drop the watches of long clauses, and give each list the capacity that it needs."""
    for literal in range(len(dense.counts)):
        _keep_binaries(state, dense, literal)
    clause = FIRST_CLAUSE
    while clause < state.arena.size:
        header = header_of(state, clause)
        if header.lbd == 0 and header.life != DELETED:
            for position in range(start_of(clause), end_of(state, clause)):
                literal = state.arena.words[position]
                count_literal(dense, literal, header.size, header.size <= LONGEST)
                dense.fates[variable_of(literal)].is_pinned |= header.size > LONGEST
        clause = end_of(state, clause)
    for literal in range(len(dense.counts)):
        state.watches.lists[literal].capacity = dense.counts[literal] + (dense.counts[literal] >> 3)


@kernel
def _list_clauses(state: State) -> None:
    clause = FIRST_CLAUSE
    while clause < state.arena.size:
        if header_of(state, clause).life != DELETED and is_listed(state, clause):
            for position in range(start_of(clause), end_of(state, clause)):
                watch = long_watch(clause, NO_LITERAL)
                push_watch(state.watches, state.arena.words[position], watch)
        clause = end_of(state, clause)


def make_room_for_variables(state: State, dense: Dense) -> None:
    """All techniques are yet to be tried on a new one."""
    known, slots = max(len(dense.notes), 1), state.variables + 1
    dense.notes.grow(slots)
    dense.notes.numpy["todo"][known:] = CHANGED | SWEEP


def enter(state: State, dense: Dense) -> None:
    """For a solver on a settled top level."""
    make_room_for_variables(state, dense)
    notes = dense.notes.numpy
    notes["is_frozen"][state.assumptions.literals.numpy[: state.assumptions.count] >> 1] = True
    dense.fates.allocate(len(notes))
    for per_literal in (dense.counts, dense.marks):
        per_literal.allocate(2 * len(notes))
    dense.edits.words.allocate(EDIT_WORDS)
    dense.around.entries.allocate(MOST_OCCURRENCES)
    dense.around.literals.allocate(MOST_OCCURRENCES * LONGEST)
    dense.drained_units, state.is_renumbered = 0, True
    before = notes["fingerprint"].copy()
    notes["fingerprint"] = 0
    _count_occurrences(state, dense)
    notes["todo"][np.flatnonzero(notes["fingerprint"] != before)] |= CHANGED
    memory.rebuild_pool(state)
    _list_clauses(state)
    state.counters.ticks += (state.arena.size + state.watches.used) // 2
