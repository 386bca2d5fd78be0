"""Writes a user's file of results, such as a proof, in slices: packed, and perhaps down a pipe."""

import errno
import os
import select
import stat
import time
from collections.abc import Generator, Iterable, Iterator
from pathlib import Path

from ...protocol.output_kinds import PACKINGS, Kind
from ...protocol.outputs import Draft, blaming, is_stream

_NAP = 0.02


def _packed(pieces: Iterable[bytes], suffix: str) -> Iterator[bytes]:
    if suffix not in PACKINGS:
        yield from pieces
        return
    packer = PACKINGS[suffix].new_packer()
    yield from map(packer.compress, pieces)
    yield packer.flush()


class Output:
    """A file follows the rule of protocol/outputs.py, whose `Draft` explains the arguments."""

    def __init__(
        self,
        path: Path,
        kind: Kind,
        is_lasting: bool = False,
        umask: int | None = None,
        scratch: str | None = None,
    ) -> None:
        self._path, self._kind = path, kind
        self._is_lasting, self._umask, self._scratch = is_lasting, umask, scratch
        self.is_blocked = False  # From opening it.
        self.is_pipe = False  # Known at a yield before the first byte.

    def write(self, pieces: Iterable[bytes]) -> Generator[None, None, None]:
        """It yields after each piece, and while it waits. Raises OutputError."""
        pieces = _packed(pieces, self._path.suffix)
        if is_stream(str(self._path)):
            yield from self._write_stream(pieces)
            return
        with Draft(str(self._path), self._kind, self._umask, self._scratch) as draft:
            for piece in pieces:
                draft.write(piece)
                yield
            draft.commit(self._is_lasting)

    def write_at_once(self, pieces: Iterable[bytes]) -> None:
        for _ in self.write(pieces):
            pass

    def _write_stream(self, pieces: Iterable[bytes]) -> Iterator[None]:
        descriptor = None
        try:
            for piece in pieces:
                with blaming(self._path):
                    while piece and descriptor is None:
                        descriptor = self._try_to_open()
                        yield
                    if descriptor is not None:
                        yield from _send(descriptor, memoryview(piece))
                yield
        finally:
            if descriptor is not None:
                os.close(descriptor)

    def _try_to_open(self) -> int | None:
        """None, after a nap, while a pipe has no reader."""
        try:
            descriptor = os.open(self._path, os.O_WRONLY | os.O_NONBLOCK)
        except OSError as error:
            if error.errno != errno.ENXIO or not self._path.is_fifo():
                raise
            self.is_blocked = True
            time.sleep(_NAP)
            return None
        self.is_blocked, self.is_pipe = False, stat.S_ISFIFO(os.fstat(descriptor).st_mode)
        return descriptor


def _send(descriptor: int, rest: memoryview) -> Iterator[None]:
    while rest:
        try:
            rest = rest[os.write(descriptor, rest) :]
        except BlockingIOError:
            select.select([], [descriptor], [], _NAP)
            yield
