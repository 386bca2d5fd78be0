"""Keeps files that grow from filling their disk.

Such a file must leave as much room as it takes itself, or else 2 GiB. So a large one stops well
before the disk is full, and a small one still fits on a disk that nearly is.
"""

import errno
import os

from ..units import show_size

_AMPLE = 2 << 30
_SMALL = 1 << 20  # Up to here, a file is not worth a look at the disk.


def free_bytes(place: int | str | os.PathLike[str]) -> int | None:
    """The room on the disk of a path or a descriptor, if its file system says."""
    status = os.statvfs(place)
    return status.f_bavail * status.f_frsize if status.f_blocks else None


def check_room(place: int | str | os.PathLike[str], size: int) -> None:
    """Raise OSError if a file of this size must not grow on the disk of `place`."""
    free = free_bytes(place) if size > _SMALL else None
    if free is not None and free < min(size, _AMPLE):
        sizes = f"{show_size(size)} are written, and {show_size(free)} are left"
        raise OSError(errno.ENOSPC, f"the disk is nearly full: {sizes}")
