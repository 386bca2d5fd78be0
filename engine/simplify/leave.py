"""The end of a round: bring the unlisted clauses up to date, and lay the solver out anew.

The free variables get the first numbers, so that what the search touches lies close together.
Given clauses come before learnt ones, and in each list binary clauses come before long ones.
"""

import numpy as np
from numpy.typing import NDArray

from ..cdcl import memory
from ..cdcl.clauses.arena import DELETED, FIRST_CLAUSE, WATCHED, end_of, header_of, start_of
from ..cdcl.clauses.watches import blocker_of, is_short, long_watch, push_watch
from ..cdcl.heuristics.vmtf import arrange, newest_first
from ..cdcl.heuristics.vsids import fill_heap
from ..cdcl.matrix.setup import place_columns
from ..cdcl.state import NEED_ROOM, OK, UNSET, State, Watches
from ..literals import FIRST_INVENTED, NO_LITERAL, variable_of
from ..native import Array, Struct, hot, i32, kernel, routine
from .apply import catch_up, rewrite
from .lists import is_listed, is_stale
from .state import Workspace


class _Layout(Struct):
    """The solver's clauses and watches under the new numbering."""

    literals: Array[i32]  # The new one for each old one.
    words: Array[i32]
    size: int
    watches: Watches


@hot
def _is_outdated(state: State, work: Workspace, clause: int) -> bool:
    for position in range(start_of(clause), end_of(state, clause)):
        if work.fates[variable_of(state.arena.words[position])].is_drained:
            return True
    return False


@kernel
def update_unlisted(state: State, work: Workspace) -> int:
    """Rewrite the unlisted clauses that are out of date. Returns what `catch_up` does."""
    while True:
        status = catch_up(state, work)
        clause = work.updated
        if status != OK or clause == state.arena.size:
            return status
        is_unlisted = header_of(state, clause).life != DELETED and not is_listed(state, clause)
        if is_unlisted and _is_outdated(state, work, clause):
            life, end = header_of(state, clause).life, state.arena.size
            if not rewrite(state, work, NO_LITERAL, long_watch(clause, NO_LITERAL)):
                return NEED_ROOM
            if state.arena.size > end:
                header_of(state, end).life = life
        work.updated = end_of(state, clause)
        state.counters.ticks += 1


@routine
def _copy_clauses(state: State, layout: _Layout, learnt: bool) -> None:
    words, clause = state.arena.words, FIRST_CLAUSE
    while clause < state.arena.size:
        header, end = header_of(state, clause), end_of(state, clause)
        if header.life != DELETED and (header.lbd > 0) == learnt:
            for position in range(clause, end):
                word = words[position]
                is_literal = position >= start_of(clause)
                layout.words[layout.size] = layout.literals[word] if is_literal else word
                layout.size += 1
            for position in range(start_of(clause), start_of(clause) + WATCHED):
                layout.watches.lists[layout.literals[words[position]]].capacity += 2
        clause = end


@kernel
def _copy_arena(state: State, work: Workspace, layout: _Layout) -> None:
    """Copy the long clauses, and size the new lists, with as much room again for moving watches."""
    layout.size = FIRST_CLAUSE
    _copy_clauses(state, layout, False)
    state.arena.learnt_from = layout.size
    _copy_clauses(state, layout, True)
    for literal in range(len(layout.literals)):
        row = state.watches.lists[literal]
        write = row.start
        for read in range(row.start, row.start + row.size):
            watch = state.watches.pool[read]
            state.watches.pool[write] = watch
            write += is_short(watch) and not is_stale(state, work, watch)
        row.size = write - row.start
        layout.watches.lists[layout.literals[literal]].capacity += row.size


@kernel
def _watch_all(state: State, layout: _Layout) -> None:
    """Fill the new lists. The solver has the new arena, and still the old lists."""
    watches = layout.watches
    for literal in range(len(watches.lists)):
        watches.lists[literal].start = watches.used
        watches.used += watches.lists[literal].capacity
    for literal in range(len(layout.literals)):
        row = state.watches.lists[literal]
        for position in range(row.start, row.start + row.size):
            watch = state.watches.pool[position]
            watch ^= blocker_of(watch) ^ layout.literals[blocker_of(watch)]
            push_watch(watches, layout.literals[literal], watch)
    clause = FIRST_CLAUSE
    while clause < state.arena.size:
        first, second = state.arena.words[start_of(clause)], state.arena.words[start_of(clause) + 1]
        push_watch(watches, first, long_watch(clause, second))
        push_watch(watches, second, long_watch(clause, first))
        clause = end_of(state, clause)


def _move_clauses(state: State, work: Workspace, layout: _Layout, slots: int) -> None:
    old, new = state.watches, layout.watches
    new.lists.allocate(2 * slots)
    _copy_arena(state, work, layout)
    state.arena.words.point_at(layout.words.numpy)
    state.arena.size = layout.size
    memory.allocate_pool(new, new.pool)
    _watch_all(state, layout)
    old.lists.point_at(new.lists.numpy)
    old.pool.point_at(new.pool.numpy)
    old.used, old.largest = new.used, new.largest
    state.analysis.recent.numpy[:] = 0
    state.counters.ticks += (state.arena.size + old.used) // 2


def _move_variables(state: State, work: Workspace, kept: NDArray[np.intp], layout: _Layout) -> None:
    literals = layout.literals.numpy
    queued = literals[2 * newest_first(state.vmtf, state.variables)] >> 1
    for per_variable in (*memory.traits(state), work.notes):
        per_variable.point_at(per_variable.numpy[kept])
    state.values.point_at(state.values.numpy.reshape(-1, 2)[kept].ravel())
    assumed = state.assumptions.literals.numpy[: state.assumptions.count]
    for listed in (state.trail.literals.numpy[: state.trail.size], assumed):
        listed[:] = literals[listed]
    place_columns(state.matrix, literals[2 * state.matrix.variables.numpy] >> 1)
    state.variables = len(kept) - 1
    state.phases.target_size = state.phases.best_size = 0  # They counted variables that are gone.
    arrange(state.vmtf, queued[queued > 0])
    fill_heap(state.vsids, queued[queued > 0])
    names = state.names.numpy
    are_named = np.flatnonzero(names < FIRST_INVENTED)
    state.named.numpy[:] = 0
    state.named.numpy[names[are_named]] = are_named


def leave(state: State, work: Workspace) -> None:
    """End a round. Its units are left to be propagated."""
    is_kept = ~work.fates.numpy["is_gone"]
    is_free = state.values.numpy[::2] == UNSET
    kept = np.concatenate((np.flatnonzero(is_kept & is_free), np.flatnonzero(~is_free)))
    layout = _Layout(literals=len(state.values), words=len(state.arena.words))
    layout.literals.numpy.reshape(-1, 2)[kept] = np.arange(2 * len(kept)).reshape(-1, 2)
    _move_clauses(state, work, layout, len(kept))
    _move_variables(state, work, kept, layout)
    for scratch in (work.fates, work.counts, work.marks, work.edits.words, work.gathered.literals):
        scratch.allocate(0)
