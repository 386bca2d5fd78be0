"""Makes one plain DRAT proof of a ledger."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..io.dimacs.spelling import (
    ADDITION,
    DELETION,
    WIDEST_NUMBER,
    Sheet,
    put_end,
    put_kind,
    put_number,
)
from ..native import Array, Struct, i32, i64, kernel, routine, u8
from .buffer import DELETE, is_kind
from .lifetimes import find_lifetimes
from .proof_log import MappedProofLog

_SHEET_BYTES = 1 << 20
_FRAMING = 2  # A step's letter and its 0.
_SMALL_PROOF_LOG = (
    4  # Beside an input so many times its size, deleting from that is not worth a pass.
)


class _Merge(Struct):
    sheet: Sheet
    words: Array[i32]
    given: Array[i32]
    position: int
    step: int
    is_kept: Array[u8]
    places: Array[i64]  # Of the clauses that are left over.
    next_place: int
    has_begun: bool
    is_over: bool  # The empty clause is written.


@routine
def _put_step(merge: _Merge, letter: int, words: Array[i32], position: int) -> None:
    """No deletion comes first: checkers tell binary by the start, and a "d" may start either."""
    merge.has_begun |= letter == ADDITION
    if merge.has_begun:
        put_kind(merge.sheet, letter)
        while not is_kind(words[position]):
            put_number(merge.sheet, words[position])
            position += 1
        put_end(merge.sheet)


@kernel
def _put_frame(merge: _Merge, end: int, last_place: int) -> bool:
    """Its steps, and then what is left over after it. False if the sheet fills up first."""
    while merge.sheet.size < _SHEET_BYTES:
        if merge.is_over or (merge.position == end and merge.next_place == last_place):
            return True
        if merge.position == end:
            place = merge.places[merge.next_place]
            words = merge.given if place < 0 else merge.words
            _put_step(merge, DELETION, words, max(place, ~place))
            merge.next_place += 1
            continue
        start = stop = merge.position
        while not is_kind(merge.words[stop]):
            stop += 1
        if merge.is_kept[merge.step]:
            letter = DELETION if merge.words[stop] == DELETE else ADDITION
            _put_step(merge, letter, merge.words, start)
            merge.is_over = start == stop
        merge.position, merge.step = stop + 1, merge.step + 1
    return False


def merged_proof(path: Path, given: NDArray[np.int32], is_binary: bool) -> Iterator[bytes]:
    """The proof in pieces, with an empty one for each pause. `given` holds the input's clauses.

    The ledger must refute them. If the root fell with its children, no solver has logged the empty
    clause, but propagation leads from their selectors to a conflict.
    """
    proof_log, merge = MappedProofLog(path), _Merge()
    given = given if len(given) < _SMALL_PROOF_LOG * len(proof_log.words) else given[:0]
    lifetimes = yield from find_lifetimes(proof_log, given)
    merge.sheet.is_binary = is_binary
    merge.sheet.data.allocate(_SHEET_BYTES + WIDEST_NUMBER * (lifetimes.longest + _FRAMING))
    merge.words.point_at(proof_log.words)
    merge.given.point_at(given)
    merge.is_kept.point_at(lifetimes.is_kept)
    merge.places.point_at(lifetimes.places)
    last_places = np.searchsorted(lifetimes.frames, np.arange(len(proof_log.frames)), side="right")
    for frame, last_place in zip(proof_log.frames, last_places.tolist(), strict=True):
        merge.position = frame.start
        while not _put_frame(merge, frame.end, last_place):
            yield merge.sheet.take()
        proof_log.note_reading(frame.end - frame.start)
    yield merge.sheet.take() + (b"" if merge.is_over else b"a\0" if is_binary else b"0\n")
