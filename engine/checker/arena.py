"""The arena of the formula's clauses and the proof's lemmas, each a header and then its literals.

A `clause` is the index of its header there, and its `number` counts the clauses from 1.
"""

from ..native import Struct, hot, i16, i32, overlay, u8
from .state import DratState

NO_CLAUSE = 0
SPARE, CORE = 0, 1  # A clause joins the core when the refutation is found to rest on it.
TIERS = 2


class DratHeader(Struct):
    """What stands before a clause's literals in the arena."""

    size: i32
    number: i32
    searched: i16  # Where the last search for a new watch ended.
    tier: u8
    is_present: u8  # At the step that the checker has reached.


header_at = overlay(DratHeader)

HEADER_WORDS = DratHeader.dtype.itemsize // 4


@hot
def header_of(state: DratState, clause: int) -> DratHeader:
    return header_at(state.words, clause)


@hot
def first_word(clause: int) -> int:
    return clause + HEADER_WORDS


@hot
def past_words(state: DratState, clause: int) -> int:
    return clause + HEADER_WORDS + header_of(state, clause).size
