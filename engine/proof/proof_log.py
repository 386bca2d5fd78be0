"""The one file to which all solvers of a job append their steps. It is part of a checkpoint.

Each writes its steps out before it sends what rests on them, so the file is in causal order.
After the head of protocol/proof_log.py come frames of 32-bit words: a header, and then whole steps
of one solver as buffer.py describes them, in the proof's numbering.
"""

import mmap
import os
from collections.abc import Iterator
from pathlib import Path
from struct import Struct
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...protocol.proof_log import HEAD_SIZE, Head, locked_head, write_at, write_head
from .buffer import ADD, DELETE, LAST_KIND

_HEADER = Struct("iii?3x")  # Words, steps that are no deletions, solver, and is_simplified.
_WORD = 4
_MAPPED_WORDS = 1 << 22  # So many may be read before their pages go back to the system.


class Frame(NamedTuple):
    """The steps that one solver appended at once."""

    start: int  # Among the words of the file.
    end: int
    additions: int
    solver: int
    is_simplified: bool  # The formula that its solver started from.


def start_proof_log(path: Path, variables: int) -> None:
    with path.open("wb", buffering=0) as file:
        write_head(file.fileno(), Head(HEAD_SIZE, variables + 1, 0))


class ProofLog:
    """One solver's access to the log."""

    def __init__(self, path: Path, is_simplified: bool = False) -> None:
        self._descriptor = os.open(path, os.O_RDWR)
        self._is_simplified = is_simplified
        self._solver: int | None = None

    def close(self) -> None:
        os.close(self._descriptor)

    def reserve(self, count: int) -> range:
        """Variables that nothing else in the proof uses."""
        with locked_head(self._descriptor) as head:
            write_head(self._descriptor, head._replace(fresh=head.fresh + count))
        return range(head.fresh, head.fresh + count)

    def append(self, words: NDArray[np.int32]) -> None:
        additions = np.count_nonzero((words == ADD) | (words > DELETE) & (words <= LAST_KIND))
        with locked_head(self._descriptor) as head:
            solver = head.solvers if self._solver is None else self._solver
            header = _HEADER.pack(len(words), additions, solver, self._is_simplified)
            start = write_at(self._descriptor, header, head.size)
            size = write_at(self._descriptor, words.data, start)
            write_head(self._descriptor, Head(size, head.fresh, max(head.solvers, solver + 1)))
            self._solver = solver


class MappedProofLog:
    """What the proof log holds at this moment."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            with locked_head(file.fileno()) as head:
                self._map = mmap.mmap(file.fileno(), head.size, prot=mmap.PROT_READ)
            self.frames = list(_frames(file.fileno(), head.size))
        self.words = np.frombuffer(self._map, np.int32)
        self._read = 0

    def note_reading(self, words: int) -> None:
        """Count words as read. Mapped pages count as memory, so they are let go now and then."""
        self._read += words
        if self._read >= _MAPPED_WORDS:
            self._map.madvise(mmap.MADV_DONTNEED)
            self._read = 0


def _frames(descriptor: int, size: int) -> Iterator[Frame]:
    end = HEAD_SIZE // _WORD
    while _WORD * end < size:
        words, *rest = _HEADER.unpack(os.pread(descriptor, _HEADER.size, _WORD * end))
        start = end + _HEADER.size // _WORD
        end = start + words
        yield Frame(start, end, *rest)
