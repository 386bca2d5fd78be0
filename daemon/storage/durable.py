"""Syncing, checking and deleting files. All of it blocks."""

import os
import sys
import zlib
from contextlib import suppress
from pathlib import Path

Checksum = tuple[int, int]  # The size and the CRC-32.

NOTHING: Checksum = (0, 0)


def extended(checksum: Checksum, data: bytes) -> Checksum:
    size, crc = checksum
    return size + len(data), zlib.crc32(data, crc)


def checksum_of(
    path: Path, checksum: Checksum = NOTHING, start: int = 0, end: int = sys.maxsize
) -> Checksum:
    """The checksum of a part of the file, carried on from `checksum`."""
    with path.open("rb") as file:
        file.seek(start)
        while data := file.read(min(end - file.tell(), 1 << 20)):
            checksum = extended(checksum, data)
    return checksum


def sync(*paths: Path) -> None:
    """Make these outlast a power cut. A new file does only once its folder is synced too."""
    for path in paths:
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def delete(*paths: Path | str) -> None:
    """Delete these files where that is possible."""
    for path in paths:
        with suppress(OSError):
            os.unlink(path)


def is_still_at(path: Path | str, status: os.stat_result) -> bool:
    """Whether the path leads to the file that had this status."""
    with suppress(OSError):
        return os.path.samestat(status, os.stat(path))
    return False
