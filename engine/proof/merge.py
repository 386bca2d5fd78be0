"""Makes one plain DRAT proof of a proof log."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..io.spelling import ADDITION, DELETION, ProofOutput, is_full, put_end, put_kind, put_number
from ..native import Array, Struct, i32, i64, kernel, routine, u8
from .buffer import DELETE, is_kind
from .lifetimes import find_lifetimes
from .proof_log import MappedProofLog

# Beside an input so many times the log's size, deleting from that is not worth a pass.
_SMALL_PROOF_LOG = 4


class _Merge(Struct):
    """The log, which of its steps to keep, and how far they are written."""

    output: ProofOutput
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
    """Write a step. No deletion comes first: a "d" could start text and binary alike."""
    merge.has_begun |= letter == ADDITION
    if merge.has_begun:
        put_kind(merge.output, letter)
        while not is_kind(words[position]):
            put_number(merge.output, words[position])
            position += 1
        put_end(merge.output)


@kernel
def _put_frame(merge: _Merge, end: int, last_place: int) -> bool:
    """Write a frame's steps, and then its added deletions. False if the output fills up."""
    while not is_full(merge.output):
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
        merge.position = stop + 1
        merge.step += 1
    return False


def merged_proof(path: Path, given: NDArray[np.int32], is_binary: bool) -> Iterator[bytes]:
    """The proof in pieces, with an empty one for each pause. `given` holds the input's clauses.

    The log must refute them. If the root fell with its children, no solver has logged the empty
    clause, but propagation leads from their selectors to a conflict.
    """
    proof_log = MappedProofLog(path)
    given = given if len(given) < _SMALL_PROOF_LOG * len(proof_log.words) else given[:0]
    lifetimes = yield from find_lifetimes(proof_log, given)
    merge = _Merge(words=proof_log.words, given=given, is_kept=lifetimes.is_kept)
    merge.places.point_at(lifetimes.places)
    merge.output.prepare(is_binary, lifetimes.longest)
    last_places = np.searchsorted(lifetimes.frames, np.arange(len(proof_log.frames)), side="right")
    for frame, last_place in zip(proof_log.frames, last_places.tolist(), strict=True):
        merge.position = frame.start
        while not _put_frame(merge, frame.end, last_place):
            yield merge.output.take()
        proof_log.note_reading(frame.end - frame.start)
    empty_clause = b"a\0" if is_binary else b"0\n"
    yield merge.output.take() + (b"" if merge.is_over else empty_clause)
