"""The clauses that a model must satisfy, as the top level leaves them: all but the long learnt."""

import numpy as np
from numpy.typing import NDArray

from ...literals import to_dimacs
from ...native import hot, kernel
from ...words import WordBuffer, push
from ..state import TRUE, UNSET, State
from .arena import DELETED, FIRST_CLAUSE, end_of, header_of, start_of
from .watches import blocker_of, is_short


@hot
def _list_binaries(state: State, listing: WordBuffer, literal: int) -> None:
    row = state.watches.lists[literal]
    for position in range(row.start, row.start + row.size):
        watch = state.watches.pool[position]
        other = blocker_of(watch)
        if is_short(watch) and literal < other and state.values[other] == UNSET:
            push(listing, to_dimacs(literal))
            push(listing, to_dimacs(other))
            push(listing, 0)


@hot
def _list_long(state: State, listing: WordBuffer, clause: int) -> None:
    start = listing.size
    for position in range(start_of(clause), end_of(state, clause)):
        literal = state.arena.words[position]
        if state.values[literal] == TRUE:
            listing.size = start
            return
        if state.values[literal] == UNSET:
            push(listing, to_dimacs(literal))
    push(listing, 0)


@kernel
def _list_given(state: State, listing: WordBuffer) -> None:
    for literal in range(len(state.values)):
        if state.values[literal] == UNSET:
            _list_binaries(state, listing, literal)
    clause = FIRST_CLAUSE
    while clause < state.arena.size:
        header = header_of(state, clause)
        if header.lbd == 0 and header.life != DELETED:
            _list_long(state, listing, clause)
        clause = end_of(state, clause)


def given_clauses(state: State) -> NDArray[np.int32]:
    """List them as signed variables, with a 0 after each. The top level must be settled."""
    listing = WordBuffer(words=state.arena.size + 2 * state.watches.used)
    _list_given(state, listing)
    state.counters.ticks += listing.size // 4
    return listing.words.numpy[: listing.size]
