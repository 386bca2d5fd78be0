"""Growing the solver's arrays. Kernels never allocate: they stop and ask for room."""

from typing import Any

import numpy as np

from ..native import Array, i64
from .clauses.arena import HEADER_WORDS
from .clauses.database import PROOF_WORDS
from .clauses.watches import RESERVE, SMALLEST_LIST, repack
from .heuristics.vmtf import arrange, newest_first
from .state import State, Watches

_MAX_ARENA_WORDS = 2**31 - 1  # A watch has 31 bits for its clause.
_REPEATS = 8  # A lemma for the proof may name so many variables twice.


def traits(state: State) -> list[Array[Any]]:
    """The arrays whose contents go with a variable when it gets another number."""
    phases = state.phases
    scores = [state.vsids.activity, state.chb.resting, state.chb.last_conflict]
    values = [phases.original, phases.saved, phases.target, phases.best, phases.forced]
    return [state.names, state.assignments, *scores, *values]


def add_variables(state: State, count: int) -> None:
    """Add variables to a solver on the top level. They are decided last."""
    known, slots = state.variables, state.variables + count + 1
    trail, vsids, analysis = state.trail, state.vsids, state.analysis
    for per_literal in (state.values, state.watches.lists):
        per_literal.grow(2 * slots)
    analysis.stamps.grow(2 * slots, keep=0)
    state.assumptions.literals.grow(2 * slots, keep=state.assumptions.count)
    for kept in (*traits(state), trail.literals, vsids.heap, vsids.place, state.vmtf.links):
        kept.grow(slots)
    sorting = (analysis.sorter.keys, analysis.sorter.spare)
    for scratch in (trail.levels, analysis.marks, analysis.marked, analysis.stack, *sorting):
        scratch.grow(slots, keep=0)
    state.draft.literals.grow(slots + _REPEATS, keep=0)
    new = np.arange(known + 1, slots, dtype=np.int32)
    arrange(state.vmtf, np.concatenate((newest_first(state.vmtf, known), new)) if known else new)
    # New variables have no activity, so they belong at the heap's end.
    first = vsids.size + 1
    vsids.heap.numpy[first : first + count] = new
    vsids.place.numpy[known + 1 : slots] = np.arange(first, first + count, dtype=np.int32)
    vsids.size += count
    state.variables += count


def grow_arena(state: State, words: int) -> None:
    """Have room for so many more words, and for any one clause after them."""
    arena = state.arena
    needed = arena.size + words + HEADER_WORDS + state.variables + state.matrix.room
    if needed > _MAX_ARENA_WORDS:
        raise MemoryError("the clauses need more than the 8 GiB that one actor can address")
    if needed > len(arena.words):
        arena.words.grow(min(2 * needed, _MAX_ARENA_WORDS), keep=arena.size)


def allocate_pool(watches: Watches, pool: Array[i64]) -> None:
    """Allocate a pool for these lists, with as much room again."""
    capacities = watches.lists.numpy["capacity"]
    watches.largest = max(SMALLEST_LIST, int(capacities.max()))
    reserve = RESERVE * watches.largest + watches.wanted
    pool.allocate(2 * (int(capacities.sum(dtype=np.int64)) + reserve))


def rebuild_pool(state: State) -> None:
    """Move the watch lists to a new pool without gaps."""
    watches, fresh = state.watches, Watches()
    allocate_pool(watches, fresh.pool)
    repack(state, fresh)
    watches.pool.point_at(fresh.pool.numpy)


def make_room(state: State) -> None:
    """Grow the arrays until `has_room` holds. The proof's buffer must have been flushed."""
    grow_arena(state, 0)
    watches = state.watches
    reserve = RESERVE * max(watches.largest, SMALLEST_LIST) + watches.wanted
    if len(watches.pool) - watches.used < reserve:
        rebuild_pool(state)
    watches.wanted = 0
    if state.proof.enabled:
        state.proof.words.grow(4 * PROOF_WORDS * (state.variables + 1), keep=state.proof.size)
