"""The layout of long clauses in the arena.

A long clause is a header and then its literals, of which the first two are watched. A reference
to it is the index of its header in the arena.
"""

from ...native import Struct, hot, i16, i32, overlay, u8
from ..state import TRUE, UNSET, State
from .watches import clause_of, is_short, short_tag


class Header(Struct):
    """What precedes the literals of a long clause."""

    tag: i16
    lbd: u8  # 0 for a clause that must be kept.
    life: u8  # Cleanings that it may still outlive unused, and the flags below.
    size: i32
    searched: i32  # Where the last search for a new watch ended, or ONLY_A_REASON.


header_at = overlay(Header)

HEADER_WORDS = Header.dtype.itemsize // 4
FIRST_CLAUSE = 1
WATCHED = 2
ONLY_A_REASON = 0  # Such a clause is never watched, and deleted from the start.
FULL_LIFE = 0x1F
VIVIFIED = 0x40
DELETED = 0x80


@hot
def header_of(state: State, clause: int) -> Header:
    return header_at(state.arena.words, clause)


@hot
def start_of(clause: int) -> int:
    return clause + HEADER_WORDS


@hot
def end_of(state: State, clause: int) -> int:
    """The word past its last literal, which is also the next clause."""
    return clause + HEADER_WORDS + header_of(state, clause).size


@hot
def tag_of(state: State, watch: int) -> int:
    """The tag of a watch's or a reason's clause, long or short."""
    return short_tag(watch) if is_short(watch) else header_of(state, clause_of(watch)).tag


@hot
def count_free(state: State, clause: int) -> int:
    """A clause's literals that have no value, or -1 if it is satisfied."""
    free = 0
    for position in range(start_of(clause), end_of(state, clause)):
        value = state.values[state.arena.words[position]]
        if value == TRUE:
            return -1
        free += value == UNSET
    return free
