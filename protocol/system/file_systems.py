"""File locks, and whether a folder's file system can hold a daemon's files."""

import fcntl
import os
import re
from contextlib import suppress

from ..text import cause_of

MOUNTS = "/proc/self/mountinfo"

# Two machines could each start a daemon there, and SQLite's WAL mode needs shared memory.
_SHARED = re.compile(
    rb"nfs4?|cifs|smb3|lustre|gpfs|beegfs|ceph|afs|panfs|wekafs|fuse\.(sshfs|glusterfs|ceph-fuse)"
)
_MOUNT = re.compile(rb"^\S+ \S+ (\d+):(\d+) .*? - (\S+)", re.MULTILINE)


def check_local(folder: str) -> None:
    """Raise OSError if the folder is on a network file system."""
    device = os.stat(folder).st_dev
    mounts = b""
    with suppress(OSError), open(MOUNTS, "rb") as file:
        mounts = file.read()
    for major, minor, kind in _MOUNT.findall(mounts):
        if os.makedev(int(major), int(minor)) == device and _SHARED.fullmatch(kind):
            raise OSError(f"it is on a network file system ({kind.decode()})")


def try_lock(descriptor: int, kind: int = fcntl.LOCK_EX) -> bool:
    """Lock an open file, unless another holds its lock."""
    with suppress(BlockingIOError):
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
        return True
    return False


def check_locks(path: str) -> None:
    """Make this file if need be. Raises OSError if its file system has no locks."""
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
    try:
        try_lock(descriptor, fcntl.LOCK_SH)
    except OSError as error:
        raise OSError(f"its file system cannot lock files ({cause_of(error)})") from None
    finally:
        os.close(descriptor)
