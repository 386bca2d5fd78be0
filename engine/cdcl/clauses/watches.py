"""Watches and their pool.

A watch is one word: a clause and a blocking literal, which if true spares a look at the clause.
A binary clause exists only as its two watches: the blocker is its other literal, and in place
of a reference stands the complement of its tag. The reason of an assignment has the same form,
unless it is a row of the matrix: see matrix/reasons.py.
"""

from ...native import first_kernel, hot, routine
from ..state import State, Watches, WatchList

DECISION = 0  # The reason of a decision. No clause lies at word 0.

# Kernels keep this many of the largest list free, so that one clause can always be watched.
RESERVE = 16
SMALLEST_LIST = 4


@hot
def long_watch(clause: int, blocker: int) -> int:
    return clause << 32 | blocker


@hot
def short_watch(tag: int, other: int) -> int:
    return ~tag << 32 | other


@hot
def is_short(watch: int) -> bool:
    return watch < 0


@hot
def blocker_of(watch: int) -> int:
    return watch & 0xFFFFFFFF


@hot
def clause_of(watch: int) -> int:
    return watch >> 32


@hot
def short_tag(watch: int) -> int:
    return ~(watch >> 32)


@hot
def pool_has_room(watches: Watches) -> bool:
    return len(watches.pool) - watches.used >= RESERVE * watches.largest


@routine
def relocate(watches: Watches, row: WatchList) -> None:
    """Move a list to the end of the pool, with twice its capacity."""
    for offset in range(row.size):
        watches.pool[watches.used + offset] = watches.pool[row.start + offset]
    row.start = watches.used
    row.capacity = 2 * row.capacity if row.capacity > 1 else SMALLEST_LIST
    watches.used += row.capacity
    if row.capacity > watches.largest:
        watches.largest = row.capacity


@hot
def push_watch(watches: Watches, literal: int, watch: int) -> None:
    row = watches.lists[literal]
    if row.size == row.capacity:
        relocate(watches, row)
    watches.pool[row.start + row.size] = watch
    row.size += 1


@routine
def unwatch(watches: Watches, literal: int, clause: int) -> None:
    row = watches.lists[literal]
    end = row.start + row.size - 1
    position = row.start
    while clause_of(watches.pool[position]) != clause:
        position += 1
    while position < end:
        watches.pool[position] = watches.pool[position + 1]
        position += 1
    row.size -= 1


@first_kernel
def repack(state: State, fresh: Watches) -> None:
    """Copy all lists into the pool of `fresh`, without gaps. Each keeps its capacity."""
    watches = state.watches
    used = 0
    for literal in range(len(watches.lists)):
        row = watches.lists[literal]
        for offset in range(row.size):
            fresh.pool[used + offset] = watches.pool[row.start + offset]
        row.start = used
        used += row.capacity
    watches.used = used
