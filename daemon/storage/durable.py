"""Making files outlast a power cut, and telling whether they did. All of it blocks."""

import os
import sys
import zlib
from pathlib import Path

Checksum = tuple[int, int]  # The size and the CRC-32.

NOTHING: Checksum = (0, 0)


def extended(checksum: Checksum, data: bytes) -> Checksum:
    size, crc = checksum
    return size + len(data), zlib.crc32(data, crc)


def checksum_of(
    path: Path, checksum: Checksum = NOTHING, start: int = 0, end: int = sys.maxsize
) -> Checksum:
    """Of a part of the file, after what has this checksum."""
    with path.open("rb") as file:
        file.seek(start)
        while data := file.read(min(end - file.tell(), 1 << 20)):
            checksum = extended(checksum, data)
    return checksum


def sync(*paths: Path) -> None:
    """A new file is safe only once its folder is synced too."""
    for path in paths:
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
