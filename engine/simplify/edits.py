"""Techniques only read the formula, and write down their changes as edits.

So a technique's step is never cut in two by a lack of room: `catch_up` makes the edits one by one,
and can stop between any two.
"""

from ..cdcl.clauses.watches import blocker_of, clause_of
from ..native import Struct, hot, i32, overlay, routine
from .state import Dense, Entry

CLAUSE = 0  # Add it.
LEMMA = 1  # Add it to the proof alone,
OLD_LEMMA = 2  # and delete it there.
REMOVAL = 3  # A literal, and the two halves of an entry in its list.
MERGER = 4  # Two literals that the proof has as equivalent.
ELIMINATION = 5  # A literal. Delete all clauses of its variable.

EDIT_WORDS = 1 << 20  # No step of a technique writes more.


class Edit(Struct):
    """Its items follow it."""

    kind: i32
    tag: i32
    size: i32


edit_at = overlay(Edit)

HEAD_WORDS = Edit.dtype.itemsize // 4


@hot
def begin(dense: Dense, kind: int, tag: int) -> Edit:
    tape = dense.edits
    edit = edit_at(tape.words, tape.size)
    edit.kind, edit.tag, edit.size = kind, tag, 0
    tape.size += HEAD_WORDS
    return edit


@hot
def put(dense: Dense, edit: Edit, item: int) -> None:
    dense.edits.words[dense.edits.size] = item
    dense.edits.size += 1
    edit.size += 1


@routine
def write_unit(dense: Dense, kind: int, tag: int, literal: int) -> None:
    put(dense, begin(dense, kind, tag), literal)


@routine
def write_pair(dense: Dense, kind: int, tag: int, first: int, second: int) -> None:
    edit = begin(dense, kind, tag)
    put(dense, edit, first)
    put(dense, edit, second)


@routine
def write_removal(dense: Dense, literal: int, watch: int) -> None:
    edit = begin(dense, REMOVAL, 0)
    put(dense, edit, literal)
    put(dense, edit, clause_of(watch))
    put(dense, edit, blocker_of(watch))


@routine
def put_others(dense: Dense, edit: Edit, entry: Entry, but: int) -> None:
    """The literals of an entry's clause, without its pivot and without `but`."""
    for position in range(entry.start, entry.start + entry.size):
        if dense.around.literals[position] != but:
            put(dense, edit, dense.around.literals[position])


@routine
def write_equivalence(dense: Dense, tag: int, first: int, second: int) -> None:
    """Each literal must follow from the other by propagation, with the lemmas so far."""
    write_pair(dense, LEMMA, tag, first ^ 1, second)
    write_pair(dense, LEMMA, tag, first, second ^ 1)
    write_pair(dense, MERGER, tag, first, second)
