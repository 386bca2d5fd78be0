"""The kernel cache: one checksummed object file per kernel.

Its folder is named by a hash of all that the code depends on, so a file is never stale. A lock
lets one process compile a kernel while the others wait, and a damaged file is compiled again.
"""

import fcntl
import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from ...protocol import limits, records

CHECK_BOUNDS = os.environ.get("SATD_CHECK_BOUNDS") == "1"

_DIGEST_SIZE = hashlib.sha256().digest_size


def sources() -> list[Path]:
    """The files whose code or constants kernels may hold."""
    shared = [Path(str(module.__file__)) for module in (limits, records)]
    return [*sorted(Path(__file__).parents[1].rglob("*.py")), *shared]


def _numba_version_file() -> Path:
    """To import numba, or even importlib.metadata, takes longer than to load the kernels."""
    spec = find_spec("numba")
    assert spec and spec.origin
    return Path(spec.origin).with_name("_version.py")


def _fingerprint() -> str:
    from .machine import processor

    digest = hashlib.sha256(repr((processor(), CHECK_BOUNDS)).encode())
    for source in (_numba_version_file(), *sources()):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:24]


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
        found.append(folder := root / name)
        with suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            folder.mkdir(exist_ok=True)
        if folder.is_dir() and os.access(folder, os.W_OK):
            break
    return found


def read(name: str) -> bytes | None:
    for folder in folders():
        with suppress(OSError):
            stored = (folder / f"{name}.o").read_bytes()
            code, digest = stored[:-_DIGEST_SIZE], stored[-_DIGEST_SIZE:]
            if hashlib.sha256(code).digest() == digest:
                return code
    return None


def fetch(name: str, build: Callable[[], bytes], wait: bool) -> bytes | None:
    """The kernel's code. None only if `wait` is false and another process is building it."""
    if code := read(name):
        return code
    folder = folders()[-1]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / f"{name}.lock").open("w")
    except OSError:
        return build()
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except BlockingIOError:
            return None
        if not (code := read(name)):
            code = build()
            with suppress(OSError):  # A full disk costs time, not the answer.
                (folder / f"{name}.o").write_bytes(code + hashlib.sha256(code).digest())
        return code
