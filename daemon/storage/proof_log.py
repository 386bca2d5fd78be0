"""How far a checkpoint rests on its job's proof log. All of it blocks.

The log only grows. A checkpoint marks its head and the checksum of what follows up to there.
"""

import os
from pathlib import Path

from ...protocol.proof_log import HEAD_SIZE, Head, locked_head, write_head
from .durable import NOTHING, Checksum, checksum_of

Mark = tuple[Head, Checksum]


def mark(path: Path, earlier: Mark | None) -> Mark:
    """Make all steps so far outlast a power cut. Only those since the earlier mark are read."""
    with path.open("rb") as file:
        with locked_head(file.fileno()) as head:
            pass
        os.fsync(file.fileno())
    return head, _checksum_up_to(path, head, earlier[1] if earlier else NOTHING)


def holds(path: Path, marked: Mark) -> bool:
    head, checksum = marked
    return path.exists() and _checksum_up_to(path, head, NOTHING) == checksum


def roll_back(path: Path, marked: Mark) -> None:
    """Cut off what came after the mark, which a power cut may have damaged."""
    head, _ = marked
    with path.open("r+b") as file:
        write_head(file.fileno(), head)
        file.truncate(head.size)


def _checksum_up_to(path: Path, head: Head, known: Checksum) -> Checksum:
    return checksum_of(path, known, HEAD_SIZE + known[0], head.size)
