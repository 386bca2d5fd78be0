"""Room on the disk that is held back, so that an answer can be stored when the disk is full."""

import os
from contextlib import suppress

from ...protocol.system.disk import free_bytes

_LARGEST = 16 << 20  # The largest model has 12.5 MB.
_SHARE_OF_FREE = 16  # It takes no more than one part in so many.


class DiskReserve:
    """A file that only takes up room. Its methods block, and never fail."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._size = 0

    @property
    def is_full(self) -> bool:
        return self._size >= _LARGEST

    def refill(self) -> None:
        with suppress(OSError), open(self._path, "ab") as file:
            free = (free_bytes(file.fileno()) or 0) + file.tell()
            if size := min(_LARGEST, free // _SHARE_OF_FREE):
                os.posix_fallocate(file.fileno(), 0, size)
            self._size = size

    def release(self) -> None:
        self._size = 0
        with suppress(OSError):
            os.truncate(self._path, 0)
