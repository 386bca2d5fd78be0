"""Making files outlast a power cut, and telling whether they did. All of it blocks."""

import os
import zlib
from pathlib import Path

Checksum = tuple[int, int]  # The size and the CRC-32.

NOTHING: Checksum = (0, 0)


def extended(checksum: Checksum, data: bytes) -> Checksum:
    size, crc = checksum
    return size + len(data), zlib.crc32(data, crc)


def checksum_of(path: Path) -> Checksum:
    checksum = NOTHING
    with path.open("rb") as file:
        while data := file.read(1 << 20):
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
