"""Growing the solver's arrays. Kernels never allocate: they stop and ask for room."""

import numpy as np

from .clauses import HEADER_WORDS, PROOF_WORDS
from .state import State
from .watches import RESERVE, SMALLEST_LIST, Pool, repack

_MAX_ARENA_WORDS = 2**31 - 1  # A watch has 31 bits for its clause.


def add_variables(state: State, variables: int) -> None:
    """Make the variables up to `variables` exist."""
    known, slots = state.variables, variables + 1
    if variables < known:
        return
    trail, order, phases, analysis = state.trail, state.order, state.phases, state.analysis
    for per_literal in (state.values, state.watches.lists):
        per_literal.grow(2 * slots)
    for per_variable in (
        *(state.assignments, trail.literals, trail.levels, state.draft.literals),
        *(order.heap, order.place, order.activity),
        *(phases.original, phases.saved, phases.target, phases.best),
        *(analysis.marks, analysis.marked, analysis.stack),
    ):
        per_variable.grow(slots)
    # New variables have no activity, so they belong at the heap's end.
    first, added = order.size + 1, variables - known
    order.heap.numpy[first : first + added] = np.arange(known + 1, slots, dtype=np.int32)
    order.place.numpy[known + 1 :] = np.arange(first, first + added, dtype=np.int32)
    order.size += added
    state.variables = variables


def grow_arena(state: State, words: int) -> None:
    """Have room for so many more words, and for any one clause after them."""
    arena = state.arena
    needed = arena.size + words + HEADER_WORDS + state.variables
    if needed > _MAX_ARENA_WORDS:
        raise MemoryError("the clauses need more than the 8 GiB that one actor can address")
    if needed > len(arena.words):
        arena.words.grow(min(2 * needed, _MAX_ARENA_WORDS), keep=arena.size)


def rebuild_pool(state: State) -> None:
    """Move the watch lists to a new pool without gaps, with as much room again."""
    watches = state.watches
    capacities = watches.lists.numpy["capacity"]
    watches.largest = max(SMALLEST_LIST, int(capacities.max()))
    fresh = Pool()
    fresh.watches.allocate(2 * (int(capacities.sum(dtype=np.int64)) + RESERVE * watches.largest))
    repack(state, fresh)
    watches.pool.point_at(fresh.watches.numpy)


def make_room(state: State) -> None:
    """Afterwards `has_room` holds, if the proof log was emptied first."""
    grow_arena(state, 0)
    watches = state.watches
    if len(watches.pool) - watches.used < RESERVE * max(watches.largest, SMALLEST_LIST):
        rebuild_pool(state)
    if state.proof.enabled:
        state.proof.words.grow(4 * PROOF_WORDS * (state.variables + 1), keep=state.proof.size)
