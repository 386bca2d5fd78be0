"""Sharing among many cores: the best new clauses of a pool, packed once for all its readers.

So a delivery costs the daemon the same, and floods no solver, however many others send.
"""

from collections import deque
from itertools import islice

from ...protocol.records import Run
from .pools import ClausePool

_PACKER = -1  # Reads the pool as a core would.
_KEPT_BYTES = 1 << 21


def _worth(run: Run) -> tuple[bool, int]:
    return run.limited and run.size > 2, run.size


class Digests:
    """A new one is made for a reader that has had all so far."""

    def __init__(self, pool: ClausePool) -> None:
        self._pool = pool
        self._kept: deque[bytes] = deque()
        self._bytes = self._made = 0
        self._read: dict[int, int] = {}  # By core.

    def unread(self, core: int, room: int, size: int) -> list[bytes]:
        """The oldest that it has not had yet, up to `room` bytes. A new one has about `size`."""
        if self._read.get(core, 0) == self._made:
            self._pack(size)
        waiting, taken = min(self._made - self._read.get(core, 0), len(self._kept)), []
        for digest in reversed(list(islice(reversed(self._kept), waiting))):
            if room <= 0:
                break
            room -= len(digest)
            taken.append(digest)
        self._read[core] = self._made - waiting + len(taken)
        return taken

    def skip(self, core: int) -> None:
        self._read[core] = self._made

    def rewind(self, core: int) -> None:
        self._read.pop(core, None)

    def _pack(self, room: int) -> None:
        parts = []
        for run in sorted(self._pool.unread(_PACKER, self._pool.capacity), key=_worth):
            if room <= 0 and run.size > 1:
                break
            parts.append(run.records())
            room -= len(parts[-1])
        if parts:
            self._kept.append(digest := b"".join(parts))
            self._bytes, self._made = self._bytes + len(digest), self._made + 1
        while self._bytes > _KEPT_BYTES and len(self._kept) > 1:
            self._bytes -= len(self._kept.popleft())
