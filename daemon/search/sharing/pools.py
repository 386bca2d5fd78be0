"""The pool of one node's clauses, and its digests.

Among many actors, the best new clauses of a pool are packed once for all readers, as a digest.
So a delivery costs the daemon the same, and floods no solver, however many others send.
"""

from collections import deque
from collections.abc import Callable
from itertools import filterfalse, islice
from typing import Generic, TypeVar

from ....protocol.records import RecordRun

_PACKER = -1  # Reads the pool as an actor would.
_DIGEST_BYTES_KEPT = 1 << 21

_Entry = TypeVar("_Entry")


class _Backlog(Generic[_Entry]):
    """A queue that each reader goes through at its own pace. A slow one misses what is dropped."""

    def __init__(self, size_of: Callable[[_Entry], int]) -> None:
        self.entries: deque[_Entry] = deque()
        self._size_of = size_of
        self._added = 0
        self._read: dict[int, int] = {}  # By reader: its position among all that were added.

    def add(self, entry: _Entry) -> None:
        self.entries.append(entry)
        self._added += 1

    def waiting(self, reader: int) -> int:
        return min(self._added - self._read.get(reader, 0), len(self.entries))

    def unread(self, reader: int, room: int) -> list[_Entry]:
        """Take the oldest entries that the reader has not had, until they fill the room."""
        waiting = self.waiting(reader)
        newest_first = list(islice(reversed(self.entries), waiting))
        taken = []
        while newest_first and room > 0:
            taken.append(newest_first.pop())
            room -= self._size_of(taken[-1])
        self._read[reader] = self._added - len(newest_first)
        return taken

    def skip(self, reader: int) -> None:
        self._read[reader] = self._added

    def rewind(self, reader: int) -> None:
        self._read.pop(reader, None)


def _best_first(run: RecordRun) -> tuple[bool, int]:
    return run.limited and run.size > 2, run.size


class ClausePool:
    """A bounded queue of clauses without duplicates."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._bodies: set[bytes] = set()
        self.runs = _Backlog[RecordRun](lambda run: len(run.bodies))
        self.digests = _Backlog[bytes](len)
        self._digest_bytes = 0

    def add(self, run: RecordRun) -> int:
        """Add a run, and return how many of its clauses are new. A full pool drops its oldest."""
        run.bodies[:] = filterfalse(self._bodies.__contains__, dict.fromkeys(run.bodies))
        if run.bodies:
            self._bodies.update(run.bodies)
            self.runs.add(run)
        while len(self._bodies) > self._capacity:
            self._bodies.difference_update(self.runs.entries.popleft().bodies)
        return len(run.bodies)

    def unread_digests(self, actor: int, room: int, size: int) -> list[bytes]:
        """Take digests for `room` bytes. A reader that has had all gets a new one of `size`."""
        if not self.digests.waiting(actor):
            self._pack_digest(size)
        return self.digests.unread(actor, room)

    def rewind(self, actor: int) -> None:
        self.runs.rewind(actor)
        self.digests.rewind(actor)

    def _pack_digest(self, room: int) -> None:
        digest = bytearray()
        for run in sorted(self.runs.unread(_PACKER, self._capacity), key=_best_first):
            if len(digest) >= room and run.size > 1:
                break
            digest += run.records()
        if digest:
            self.digests.add(bytes(digest))
            self._digest_bytes += len(digest)
        while self._digest_bytes > _DIGEST_BYTES_KEPT and len(self.digests.entries) > 1:
            self._digest_bytes -= len(self.digests.entries.popleft())
