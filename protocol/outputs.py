"""The one rule for a user's files that satd writes.

Nothing at the path is touched until the new content is whole, and only an empty file or an earlier
output of the same kind is replaced.
"""

import errno
import fcntl
import os
import shutil
import signal
import stat
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from .output_kinds import Kind
from .system.disk import check_room
from .text import cause_of

_ALL_READ_AND_WRITE = 0o666


class OutputError(OSError):
    """Its text is for the user."""

    def __init__(self, path: object, cause: str) -> None:
        super().__init__(f"cannot write {path}: {cause}")


@contextmanager
def blaming(path: object) -> Iterator[None]:
    """Turns an OSError into an OutputError."""
    try:
        yield
    except OutputError:
        raise
    except OSError as error:
        raise OutputError(path, cause_of(error)) from None


def is_stream(path: str) -> bool:
    """Whether it is a pipe or a device, which has no content to lose."""
    return os.path.exists(path) and not os.path.isfile(path)


def check_replaceable(path: str, kind: Kind) -> None:
    """Raises OutputError if there is a file that an output of this kind may not replace."""
    with blaming(path):
        if os.path.isfile(path) and os.path.getsize(path) and not kind.is_in(path):
            cause = f"it exists already, and is no earlier {kind.name}. Choose another name."
            raise OutputError(path, cause)


def _is_open_elsewhere(descriptor: int) -> bool:
    """Linux gives a lease only on a file that nobody else has open. In doubt, somebody has."""
    try:
        fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)  # The usual signal would be fatal.
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_WRLCK)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    except OSError:
        return True
    return False


class Draft:
    """The new content of a file, until `commit` puts it in place. Methods raise OutputError.

    It lies beside that file, or in `scratch` if it may not. Where the file system allows, it has no
    name, and so goes away even if its writer is killed. A new file gets `umask`, if that is given.
    """

    def __init__(
        self, path: str, kind: Kind, umask: int | None = None, scratch: str | None = None
    ) -> None:
        self._path, self._kind = path, kind
        self._target = os.path.realpath(path)
        folder = os.path.dirname(self._target)
        self._is_beside = not os.path.exists(path) or os.access(folder, os.W_OK)
        folder = folder if self._is_beside else scratch or tempfile.gettempdir()
        self._name = os.path.join(folder, f".satd-{os.urandom(8).hex()}")
        self._size = 0
        check_replaceable(path, kind)
        with blaming(path):
            self._file = open(self._create(folder), "r+b")  # noqa: SIM115
        if umask is not None:
            self._set_mode(_ALL_READ_AND_WRITE & ~umask)

    def __enter__(self) -> "Draft":
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            self._file.close()
        with suppress(OSError):
            os.unlink(self._name)

    def write(self, piece: bytes) -> None:
        self._size += len(piece)
        with blaming(self._path):
            check_room(self._file.fileno(), self._size)
            self._file.write(piece)

    def commit(self, is_lasting: bool = True) -> None:
        """If it `is_lasting`, it outlasts a power cut, as it always does in place of a file."""
        check_replaceable(self._path, self._kind)
        with blaming(self._path):
            self._file.flush()
            if os.path.isfile(self._path):
                self._replace(is_lasting)
            else:
                self._rename(is_lasting)

    def _create(self, folder: str) -> int:
        with suppress(OSError):  # NFS, for one, has no files without names.
            return os.open(folder, os.O_RDWR | os.O_TMPFILE, _ALL_READ_AND_WRITE)
        return os.open(self._name, os.O_RDWR | os.O_CREAT | os.O_EXCL, _ALL_READ_AND_WRITE)

    def _set_mode(self, mode: int) -> None:
        with suppress(OSError):  # Some file systems have no modes.
            os.fchmod(self._file.fileno(), mode)

    def _replace(self, is_lasting: bool) -> None:
        """A file that a caller holds open, or that has other names, must stay the same file."""
        old = os.open(self._path, os.O_WRONLY)
        try:
            status = os.fstat(old)
            is_alone = status.st_nlink == 1 and not _is_open_elsewhere(old)
            if not (self._is_beside and is_alone and self._take_place_of(status, is_lasting)):
                self._copy_into(old)
        finally:
            os.close(old)

    def _take_place_of(self, old: os.stat_result, is_lasting: bool) -> bool:
        """False if the old file is mounted there, or is another user's in a folder like /tmp."""
        self._set_mode(stat.S_IMODE(old.st_mode))
        try:
            self._rename(is_lasting or old.st_size > 0)
        except OSError as error:
            if error.errno not in (errno.EBUSY, errno.EPERM, errno.EACCES):
                raise
            return False
        return True

    def _rename(self, is_lasting: bool) -> None:
        descriptor = self._file.fileno()
        if is_lasting:
            os.fsync(descriptor)
        if not os.fstat(descriptor).st_nlink:
            # With a descriptor for a folder, Python has the link in /proc followed.
            os.link(f"/proc/self/fd/{descriptor}", self._name, src_dir_fd=descriptor)
        os.replace(self._name, self._target)

    def _copy_into(self, descriptor: int) -> None:
        """It first takes all the room that it needs, so a full disk leaves the old content."""
        with suppress(OSError):  # Some file systems have no locks.
            fcntl.lockf(descriptor, fcntl.LOCK_EX)
        size_before = os.fstat(descriptor).st_size
        try:
            os.posix_fallocate(descriptor, 0, max(self._size, 1))
        except OSError as error:
            os.ftruncate(descriptor, size_before)
            if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                raise
        self._file.seek(0)
        with open(descriptor, "wb", closefd=False) as file:
            shutil.copyfileobj(self._file, file)
            file.truncate()
        os.fsync(descriptor)


def write_whole(path: str, kind: Kind, pieces: Iterable[bytes]) -> None:
    """Write a file, a pipe or a device at once. Raises OutputError."""
    if is_stream(path):
        with blaming(path), open(path, "wb") as stream:
            stream.writelines(pieces)
        return
    with Draft(path, kind) as draft:
        for piece in pieces:
            draft.write(piece)
        draft.commit()
