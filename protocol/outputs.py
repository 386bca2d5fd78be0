"""The one rule for a user's files that satd writes.

Nothing at the path is touched until the new content is whole, and only an empty file or an earlier
output of the same kind is replaced.
"""

import errno
import fcntl
import os
import select
import shutil
import signal
import stat
import tempfile
import time
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, contextmanager, suppress

from .output_kinds import Kind
from .system.disk import check_room
from .text import cause_of

_ALL_READ_AND_WRITE = 0o666
_WAIT_SECONDS = 0.02  # For a pipe's reader, between two yields.


class OutputError(OSError):
    """Why an output cannot be written, in words for the user."""

    def __init__(self, path: object, cause: str) -> None:
        super().__init__(f"cannot write {path}: {cause}")


@contextmanager
def _as_output_error(path: object) -> Iterator[None]:
    try:
        yield
    except OutputError:
        raise
    except OSError as error:
        raise OutputError(path, cause_of(error)) from None


def check_replaceable(path: str, kind: Kind) -> None:
    """Raise OutputError if there is a file that an output of this kind may not replace."""
    with _as_output_error(path):
        if os.path.isfile(path) and os.path.getsize(path) and not kind.is_in(path):
            cause = f"it exists already, and is no earlier {kind.name}. Choose another name."
            raise OutputError(path, cause)


def _is_open_elsewhere(descriptor: int) -> bool:
    """Ask for a lease, which Linux gives only if nobody else has the file open."""
    try:
        fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)  # The usual signal would be fatal.
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_WRLCK)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    except OSError:  # In doubt, somebody has.
        return True
    return False


class PendingFile:
    """The new content of a file, until `commit` puts it in place. Methods raise OutputError.

    It lies beside that file, or in `scratch` if it may not. Where the file system allows, it has no
    name, and so goes away even if its writer is killed. A new file gets `umask`, if that is given.
    """

    def __init__(self, path: str, umask: int | None, scratch: str | None) -> None:
        self._path = path
        self._target = os.path.realpath(path)
        folder = os.path.dirname(self._target)
        self._is_beside = not os.path.exists(path) or os.access(folder, os.W_OK)
        if not self._is_beside:
            folder = scratch or tempfile.gettempdir()
        self._name = os.path.join(folder, f".satd-{os.urandom(8).hex()}")
        self._size = 0
        with _as_output_error(path):
            self._file = open(self._create(folder), "r+b")  # noqa: SIM115
        if umask is not None:
            self._set_mode(_ALL_READ_AND_WRITE & ~umask)

    def close(self) -> None:
        with suppress(OSError):
            self._file.close()
        with suppress(OSError):
            os.unlink(self._name)

    def write(self, piece: bytes) -> None:
        self._size += len(piece)
        with _as_output_error(self._path):
            check_room(self._file.fileno(), self._size)
            self._file.write(piece)

    def commit(self, is_lasting: bool) -> None:
        """Put it in place. It outlasts a power cut if it `is_lasting`, or replaces any content."""
        with _as_output_error(self._path):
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
        """Replace a file. One that a caller holds open, or with other names, is copied into."""
        old = os.open(self._path, os.O_WRONLY)
        try:
            status = os.fstat(old)
            is_alone = status.st_nlink == 1 and not _is_open_elsewhere(old)
            if not (self._is_beside and is_alone and self._take_place_of(status, is_lasting)):
                self._copy_into(old)
        finally:
            os.close(old)

    def _take_place_of(self, old: os.stat_result, is_lasting: bool) -> bool:
        """Rename over it. False if it is a mount point, or another user's in a folder like /tmp."""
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
        """Overwrite a file, taking the room first, so that a full disk leaves the old content."""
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


class OutputWriter:
    """Writes one output to a file, a pipe or a device. PendingFile explains the arguments."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        kind: Kind,
        is_lasting: bool = False,
        umask: int | None = None,
        scratch: str | None = None,
    ) -> None:
        self.path = os.fspath(path)
        self._kind = kind
        self._is_lasting = is_lasting
        self._umask = umask
        self._scratch = scratch
        self.is_blocked = False  # From opening it.
        self.is_pipe = False  # Known at a yield before the first byte.

    def write(self, pieces: Iterable[bytes]) -> Generator[None, None, None]:
        """Write in slices, with a yield after each piece and while waiting. Raises OutputError."""
        if os.path.exists(self.path) and not os.path.isfile(self.path):  # It has nothing to lose.
            yield from self._write_stream(pieces)
            return
        with closing(PendingFile(self.path, self._umask, self._scratch)) as file:
            for piece in pieces:
                file.write(piece)
                yield
            check_replaceable(self.path, self._kind)
            file.commit(self._is_lasting)

    def write_at_once(self, pieces: Iterable[bytes]) -> None:
        for _ in self.write(pieces):
            pass

    def _write_stream(self, pieces: Iterable[bytes]) -> Iterator[None]:
        descriptor = None
        try:
            for piece in pieces:
                with _as_output_error(self.path):
                    while piece and descriptor is None:
                        descriptor = self._try_to_open()
                        yield
                    if descriptor is not None:
                        yield from _send(descriptor, memoryview(piece))
                yield
        finally:
            if descriptor is not None:
                os.close(descriptor)

    def _try_to_open(self) -> int | None:
        """Open a stream. None, after a short wait, while a pipe has no reader."""
        try:
            descriptor = os.open(self.path, os.O_WRONLY | os.O_NONBLOCK)
        except OSError as error:
            if error.errno != errno.ENXIO or not stat.S_ISFIFO(os.stat(self.path).st_mode):
                raise
            self.is_blocked = True
            time.sleep(_WAIT_SECONDS)
            return None
        self.is_blocked = False
        self.is_pipe = stat.S_ISFIFO(os.fstat(descriptor).st_mode)
        return descriptor


def _send(descriptor: int, rest: memoryview) -> Iterator[None]:
    while rest:
        try:
            rest = rest[os.write(descriptor, rest) :]
        except BlockingIOError:
            select.select([], [descriptor], [], _WAIT_SECONDS)
            yield
