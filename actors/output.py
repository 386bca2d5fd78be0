"""Writes a user's file of results, such as a proof. It never overwrites a formula."""

import bz2
import errno
import fcntl
import filecmp
import lzma
import os
import re
import select
import stat
import time
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..engine.dimacs import InputError, text_chunks
from ..engine.dimacs.source import zstd
from ..protocol.text import cause_of

_NAP = 0.02
_GZIP = 31
_ALL_READ_AND_WRITE = 0o666
_HEADER = re.compile(rb"(?:^|[\r\n])[ \t]*p[ \t]+\w*cnf\s", re.IGNORECASE)
_FORMULA_SUFFIXES = (".cnf", ".dimacs", ".icnf", ".wcnf", ".qdimacs")
_PACKERS: dict[str, Callable[[], Any]] = {
    ".gz": lambda: zlib.compressobj(1, wbits=_GZIP),
    ".bz2": bz2.BZ2Compressor,
    ".xz": lambda: lzma.LZMACompressor(preset=1),
    ".zst": zstd.ZstdCompressor,
}


class OutputError(Exception):
    """Its text is for the user."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(f"cannot write {path}: {cause}")


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(path, cause_of(error)) from None


def _start_of(path: Path) -> bytes:
    with suppress(InputError), path.open("rb") as file:
        return next(text_chunks(file), b"")
    return b""


def spare_formula(path: Path, known: Path | None = None, own_start: bytes | None = None) -> None:
    """Raises OutputError if the file holds a formula, unless that has `own_start`.

    A formula without a header shows by its name, or by being a copy of `known`.
    """
    with _blaming(path):
        if not path.is_file() or not path.stat().st_size:
            return
        start = _start_of(path)
        if own_start and start.startswith(own_start):
            return
        suffix = (Path(path.stem) if path.suffix in _PACKERS else path).suffix.lower()
        is_copy = known and filecmp.cmp(path, known, shallow=False)
        if suffix in _FORMULA_SUFFIXES or _HEADER.search(start) or is_copy:
            raise OutputError(path, "it holds a formula, which satd never overwrites")


def empty(path: Path) -> None:
    """So that an older result is not taken for the new one. One that is being written stays."""
    with _blaming(path), suppress(FileNotFoundError):
        if path.is_file():
            with open(os.open(path, os.O_WRONLY), "wb") as file:
                if _lock(file.fileno(), path):
                    file.truncate(0)


def _packed(pieces: Iterable[bytes], suffix: str) -> Iterator[bytes]:
    if suffix not in _PACKERS:
        yield from pieces
        return
    packer = _PACKERS[suffix]()
    yield from map(packer.compress, pieces)
    yield packer.flush()


class Output:
    """It is written in place, since a caller may hold it open, and it may be a pipe or a device.

    A new file gets `umask` in place of the process's.
    """

    def __init__(self, path: Path, is_lasting: bool = False, umask: int | None = None) -> None:
        self._path, self._is_lasting, self._umask = path, is_lasting, umask
        self._descriptor: int | None = None
        self._is_new = False
        self.is_blocked = False  # From opening it.
        self.is_pipe = False  # Known at a yield before the first byte.

    def write(self, pieces: Iterable[bytes]) -> Generator[None, None, None]:
        """It yields after each piece, and while it waits. Raises OutputError.

        Unless it runs to its end, it leaves no file, or an empty one where there was one before.
        """
        try:
            for piece in _packed(pieces, self._path.suffix):
                with _blaming(self._path):
                    yield from self._write(memoryview(piece))
                yield
            if self._is_lasting and self._descriptor is not None and _is_file(self._descriptor):
                with _blaming(self._path):
                    os.fsync(self._descriptor)
        except BaseException:
            self._discard()
            raise
        finally:
            if self._descriptor is not None:
                os.close(self._descriptor)

    def write_at_once(self, pieces: Iterable[bytes]) -> None:
        for _ in self.write(pieces):
            pass

    def _try_to_open(self) -> int | None:
        """None while a pipe has no reader, or another job is writing the file."""
        self._is_new = not os.path.lexists(self._path)
        flags = os.O_WRONLY | os.O_CREAT | os.O_NONBLOCK
        try:
            descriptor = os.open(self._path, flags, _ALL_READ_AND_WRITE)
        except OSError as error:
            if error.errno == errno.ENXIO and self._path.is_fifo():
                return None
            raise
        if _is_file(descriptor) and not _lock(descriptor, self._path):
            os.close(descriptor)
            return None
        return descriptor

    def _begin(self, descriptor: int) -> None:
        self.is_pipe = stat.S_ISFIFO(os.fstat(descriptor).st_mode)
        if _is_file(descriptor):
            os.ftruncate(descriptor, 0)
        if self._is_new and self._umask is not None:
            with suppress(OSError):  # Some file systems have no modes.
                os.fchmod(descriptor, _ALL_READ_AND_WRITE & ~self._umask)

    def _write(self, rest: memoryview) -> Iterator[None]:
        while rest and self._descriptor is None:
            self._descriptor = self._try_to_open()
            self.is_blocked = self._descriptor is None
            if self._descriptor is None:
                time.sleep(_NAP)
            else:
                self._begin(self._descriptor)
            yield
        while rest and self._descriptor is not None:
            try:
                rest = rest[os.write(self._descriptor, rest) :]
            except BlockingIOError:
                select.select([], [self._descriptor], [], _NAP)
                yield

    def _discard(self) -> None:
        if self._descriptor is not None and _is_file(self._descriptor):
            with suppress(OSError):
                os.ftruncate(self._descriptor, 0)
                if self._is_new:
                    self._path.unlink()


def _lock(descriptor: int, path: Path) -> bool:
    """False if another writer has the file, or has just removed it."""
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except (BlockingIOError, FileNotFoundError):
        return False
    except OSError:
        return True  # Some file systems have no locks.


def _is_file(descriptor: int) -> bool:
    return stat.S_ISREG(os.fstat(descriptor).st_mode)
