"""Edits: the changes that a technique writes down, since it may only read the formula.

So a technique's step is never cut in two by a lack of room: `catch_up` makes the edits one by one,
and can stop between any two.
"""

from ..cdcl.clauses.watches import blocker_of, clause_of
from ..native import Struct, hot, i32, overlay, routine
from ..words import push
from .state import Occurrence, Workspace

CLAUSE = 0  # Add it.
LEMMA = 1  # Add it to the proof alone,
OLD_LEMMA = 2  # and delete it there.
REMOVAL = 3  # A literal, and the two halves of an entry in its list.
MERGER = 4  # Two literals that the proof has as equivalent.
ELIMINATION = 5  # A literal. Delete all clauses of its variable.

EDIT_WORDS = 1 << 20  # No step of a technique writes more.


class Edit(Struct):
    """The head of an edit. Its items follow it."""

    kind: i32
    tag: i32
    size: i32


edit_at = overlay(Edit)

HEAD_WORDS = Edit.dtype.itemsize // 4


@hot
def begin(work: Workspace, kind: int, tag: int) -> Edit:
    edits = work.edits
    edit = edit_at(edits.words, edits.size)
    edit.kind = kind
    edit.tag = tag
    edit.size = 0
    edits.size += HEAD_WORDS
    return edit


@hot
def put(work: Workspace, edit: Edit, item: int) -> None:
    push(work.edits, item)
    edit.size += 1


@routine
def write_unit(work: Workspace, kind: int, tag: int, literal: int) -> None:
    put(work, begin(work, kind, tag), literal)


@routine
def write_pair(work: Workspace, kind: int, tag: int, first: int, second: int) -> None:
    edit = begin(work, kind, tag)
    put(work, edit, first)
    put(work, edit, second)


@routine
def write_removal(work: Workspace, literal: int, watch: int) -> None:
    edit = begin(work, REMOVAL, 0)
    put(work, edit, literal)
    put(work, edit, clause_of(watch))
    put(work, edit, blocker_of(watch))


@routine
def put_others(work: Workspace, edit: Edit, entry: Occurrence, but: int) -> None:
    """Put the literals of an entry's clause, without its pivot and without `but`."""
    for position in range(entry.start, entry.start + entry.size):
        if work.gathered.literals[position] != but:
            put(work, edit, work.gathered.literals[position])


@routine
def write_equivalence(work: Workspace, tag: int, first: int, second: int) -> None:
    """Merge two literals. Each must follow from the other by propagation, with the lemmas."""
    write_pair(work, LEMMA, tag, first ^ 1, second)
    write_pair(work, LEMMA, tag, first, second ^ 1)
    write_pair(work, MERGER, tag, first, second)
