"""The head of a job's proof log: the file to which all its actors append their proof steps.

engine/proof/proof_log.py has the rest of the format. Whoever reads or changes the head holds the
file's lock. The head is written last, so what a killed actor leaves past `size` does not count.
"""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from struct import Struct
from typing import NamedTuple

PROOF_LOG_FILE = "ledger"  # Its name in a job's folder, which checkpoints store.

_LAYOUT = Struct("qqq")
HEAD_SIZE = _LAYOUT.size


class Head(NamedTuple):
    """The first bytes of the log."""

    size: int  # In bytes, with the head.
    fresh: int  # The first variable that the proof does not use.
    solvers: int  # That have written so far.


def write_at(descriptor: int, data: bytes | memoryview, offset: int) -> int:
    """Write all of `data` at an offset. Returns where it ends."""
    rest = memoryview(data).cast("B")
    while rest:
        written = os.pwrite(descriptor, rest, offset)
        rest = rest[written:]
        offset += written
    return offset


def write_head(descriptor: int, head: Head) -> None:
    write_at(descriptor, _LAYOUT.pack(*head), 0)


@contextmanager
def locked_head(descriptor: int) -> Iterator[Head]:
    """Lock the log and read its head. A reader's lock is shared, since NFS gives it no other."""
    is_reader = fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY
    fcntl.flock(descriptor, fcntl.LOCK_SH if is_reader else fcntl.LOCK_EX)
    try:
        yield Head(*_LAYOUT.unpack(os.pread(descriptor, HEAD_SIZE, 0)))
    finally:
        fcntl.flock(descriptor, fcntl.LOCK_UN)
