"""A clause's first two literals watch it, in the rows of its tier.

A row has room for all clauses that its literal is ever in at one time, so it never moves. A watch
is the clause, another of its literals, and whether it has just two.
"""

import numpy as np

from ..native import hot, routine
from .arena import CORE, TIERS, first_word, header_of, past_words
from .state import FALSE, DratState, WatchRow, assignment_of

WATCHED = 2
_CLAUSE_SHIFT = 30
MOST_VARIABLES = (1 << _CLAUSE_SHIFT - 2) - 1
MOST_WORDS = 1 << 63 - _CLAUSE_SHIFT


def lay_out(state: DratState) -> None:
    peaks = state.usages.numpy["peak"][: 2 * state.variables + 2]
    starts = np.cumsum(peaks, dtype=np.int64) - peaks
    total = int(peaks.sum(dtype=np.int64))
    state.watches.allocate(TIERS * total)
    state.rows.allocate(TIERS * len(peaks))
    for tier, rows in enumerate(state.rows.numpy.reshape(TIERS, -1)):
        rows["start"] = rows["end"] = tier * total + starts


@hot
def row_of(state: DratState, literal: int, tier: int) -> WatchRow:
    return state.rows[tier * len(state.values) + literal]


@hot
def watch_of(clause: int, blocker: int, is_binary: bool) -> int:
    return clause << _CLAUSE_SHIFT | blocker << 1 | is_binary


@hot
def clause_of(watch: int) -> int:
    return watch >> _CLAUSE_SHIFT


@hot
def blocker_of(watch: int) -> int:
    return (watch & (1 << _CLAUSE_SHIFT) - 1) >> 1


@hot
def is_binary(watch: int) -> bool:
    return watch & 1 != 0


@hot
def push(state: DratState, row: WatchRow, watch: int) -> None:
    state.watches[row.end] = watch
    row.end += 1


@routine
def _watch(state: DratState, clause: int) -> None:
    header, first = header_of(state, clause), first_word(clause)
    for side in range(WATCHED if header.size >= WATCHED else 0):
        watch = watch_of(clause, state.words[first + 1 - side], header.size == WATCHED)
        push(state, row_of(state, state.words[first + side], header.tier), watch)


@routine
def _unwatch(state: DratState, clause: int) -> None:
    header = header_of(state, clause)
    for side in range(WATCHED if header.size >= WATCHED else 0):
        row = row_of(state, state.words[first_word(clause) + side], header.tier)
        row.end -= 1
        position = row.end
        while clause_of(state.watches[position]) != clause:
            position -= 1
        state.watches[position] = state.watches[row.end]
        state.ticks += 1 + (row.end - position >> 3)


@hot
def _rank(state: DratState, literal: int) -> int:
    """How good a watch it makes: a false literal is the better the sooner it is taken back."""
    if state.values[literal] == FALSE:
        return assignment_of(state, literal).position
    return len(state.trail)


@routine
def attach(state: DratState, clause: int) -> None:
    words = state.words
    first = first_word(clause)
    end = past_words(state, clause)
    for front in range(first, min(first + WATCHED, end)):
        position = front + 1
        while position < end and state.values[words[front]] == FALSE:
            if _rank(state, words[position]) > _rank(state, words[front]):
                words[front], words[position] = words[position], words[front]
            position += 1
    header_of(state, clause).is_present = True
    _watch(state, clause)
    state.ticks += WATCHED


@hot
def detach(state: DratState, clause: int) -> None:
    header_of(state, clause).is_present = False
    _unwatch(state, clause)


@routine
def promote(state: DratState, clause: int) -> None:
    """Move a clause into the core. The reason of a top-level literal may have been deleted."""
    header = header_of(state, clause)
    if header.is_present:
        _unwatch(state, clause)
    header.tier = CORE
    if header.is_present:
        _watch(state, clause)
