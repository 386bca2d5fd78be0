"""The kernel cache: one checksummed object file per kernel.

Its folder is named by a hash of all that the code depends on, so a file is never stale. A lock
lets one process compile a kernel while the others wait, and a damaged file is compiled again.

The hash is of the sources as they were at import. If they change later, as in an upgrade, this
process may hold code of either version, and so does without the cache.
"""

import fcntl
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from ...protocol import limits, places, records

CHECK_BOUNDS = os.environ.get("SATD_CHECK_BOUNDS") == "1"

_DIGEST_SIZE = hashlib.sha256().digest_size
_SHARED_MODULES = (limits, places, records)

# It is entered for as long as a caller waits for a kernel to be compiled.
while_compiling: Callable[[], AbstractContextManager[object]] = nullcontext


def sources() -> list[Path]:
    """The files whose code or constants kernels may hold."""
    shared = [Path(str(module.__file__)) for module in _SHARED_MODULES]
    return [*sorted(Path(__file__).parents[1].rglob("*.py"), key=str), *shared]


def _numba_version_file() -> Path:
    """The file with numba's version. Importing numba or its metadata would take far longer."""
    spec = find_spec("numba")
    assert spec and spec.origin
    return Path(spec.origin).with_name("_version.py")


def _digest_of(files: list[Path]) -> bytes:
    digest = hashlib.sha256()
    for file in files:
        digest.update(file.read_bytes())
    return digest.digest()


def _stamps_of(files: list[Path]) -> list[tuple[int, int, int]]:
    return [(status.st_ino, status.st_size, status.st_ctime_ns) for status in map(os.stat, files)]


_HASHED = [_numba_version_file(), *sources()]
_STAMPS = _stamps_of(_HASHED)
_AT_IMPORT = _digest_of(_HASHED)


def _is_as_imported() -> bool:
    """Whether the sources are unchanged. Only a file that was touched makes it read them again."""
    try:
        return _stamps_of(_HASHED) == _STAMPS or _digest_of(_HASHED) == _AT_IMPORT
    except OSError:
        return False


@cache
def _fits_modules(count: int) -> bool:
    """Whether the cache fits this process. Only a further import can change that."""
    return _is_as_imported()


def _fingerprint() -> str:
    from .machine import processor

    # The shared modules may have been imported long before this one.
    values = [value for module in _SHARED_MODULES for value in vars(module).values()]
    constants = [value for value in values if type(value) is int]
    settings = repr((processor(), CHECK_BOUNDS, constants)).encode()
    return hashlib.sha256(settings + _AT_IMPORT).hexdigest()[:24]


def _roots() -> Iterator[Path]:
    if chosen := os.environ.get("SATD_CACHE"):
        yield Path(chosen)
    yield Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "satd")
    with suppress(OSError):
        # Anyone could have made this folder, and the cache holds code that we run.
        shared = Path(tempfile.gettempdir(), f"satd-cache-{os.getuid()}")
        shared.mkdir(mode=0o700, exist_ok=True)
        status = shared.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield shared


@cache
def folders() -> list[Path]:
    """Where to look, in order. The list ends at the first folder that can be written, if any."""
    found, name = [], _fingerprint()
    for root in _roots():
        folder = root / name
        found.append(folder)
        with suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            folder.mkdir(exist_ok=True)
        if folder.is_dir() and os.access(folder, os.W_OK):
            break
    return found


def read(name: str) -> bytes | None:
    for folder in folders() if _fits_modules(len(sys.modules)) else ():
        with suppress(OSError):
            stored = (folder / f"{name}.o").read_bytes()
            code, digest = stored[:-_DIGEST_SIZE], stored[-_DIGEST_SIZE:]
            if hashlib.sha256(code).digest() == digest:
                return code
    return None


@contextmanager
def turn_to_compile(name: str, wait: bool = True) -> Iterator[bool]:
    """Holds the lock of this name. It gives False if `wait` is false and another process has that.

    Without a folder, or on a file system without locks, each process compiles for itself.
    """
    with ExitStack() as held:
        has_turn = True
        try:
            folders()[-1].mkdir(parents=True, exist_ok=True)
            lock = held.enter_context((folders()[-1] / f"{name}.lock").open("w"))
            fcntl.flock(lock, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except OSError as error:
            has_turn = not isinstance(error, BlockingIOError)
        yield has_turn


def _store(name: str, code: bytes) -> None:
    if _is_as_imported():
        with suppress(OSError):  # A full disk costs time, not the answer.
            (folders()[-1] / f"{name}.o").write_bytes(code + hashlib.sha256(code).digest())


def fetch(name: str, build: Callable[[], bytes], wait: bool) -> bytes | None:
    """The kernel's code. None only if `wait` is false and another process is building it."""
    if code := read(name):
        return code
    with while_compiling(), turn_to_compile(name, wait) as has_turn:
        if has_turn and not (code := read(name)):
            code = build()
            _store(name, code)
        return code
