"""Copies of one daemon's files. All workers on a machine share them, so each comes once."""

import asyncio
import fcntl
import os
import shutil
from contextlib import suppress
from pathlib import Path

from ..daemon.run.snapshots import delete
from ..protocol.messages.relay import Fetch, Piece
from .connection import Line
from .transfer import Arrival

_PREFIX = "satd-"
_POLL = 0.02


def _sweep(scratch: Path) -> None:
    """Delete the depots that no worker uses, such as those of killed ones."""
    for folder in scratch.glob(f"{_PREFIX}{'[0-9a-f]' * 32}"):
        with suppress(OSError):
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                shutil.rmtree(folder)
            finally:
                os.close(descriptor)


def _enter(folder: Path) -> int:
    """Returns the descriptor whose lock keeps it from being swept."""
    while True:
        folder.mkdir(mode=0o700, exist_ok=True)
        with suppress(FileNotFoundError):
            descriptor = os.open(folder, os.O_RDONLY)
            fcntl.flock(descriptor, fcntl.LOCK_SH)
            if folder.exists() and os.path.samestat(os.fstat(descriptor), folder.stat()):
                return descriptor
            os.close(descriptor)


class FileCache:
    """`session` is 32 hexadecimal digits that only the daemon's hosts know."""

    def __init__(self, scratch: Path, session: str, line: Line) -> None:
        _sweep(scratch)
        self.folder, self._line = scratch / f"{_PREFIX}{session}", line
        self._descriptor = _enter(self.folder)
        self._arrivals: dict[str, tuple[Arrival, asyncio.Event]] = {}

    def close(self) -> None:
        os.close(self._descriptor)
        _sweep(self.folder.parent)

    async def link(self, version: str, path: Path) -> bool:
        """False if the daemon has that version no more. Raises OSError."""
        if not (self.folder / version).exists():
            await self._fetch_in_turn(version)
        try:
            os.link(self.folder / version, path)
        except FileNotFoundError:
            return False
        return True

    def take(self, piece: Piece) -> None:
        arrival, is_over = self._arrivals.get(piece.name, (None, None))
        if arrival and is_over and arrival.take(piece):
            is_over.set()

    def forget(self, versions: list[str]) -> None:
        for version in versions:
            delete(self.folder / version)
            delete(self.folder / f"{version}.lock")

    async def _fetch_in_turn(self, version: str) -> None:
        with (self.folder / f"{version}.lock").open("w") as lock:
            while not (self.folder / version).exists():
                with suppress(BlockingIOError):
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    if not (self.folder / version).exists():
                        await self._fetch(version)
                    return
                await asyncio.sleep(_POLL)

    async def _fetch(self, version: str) -> None:
        arrival, is_over = self._arrivals[version] = Arrival(self.folder / version), asyncio.Event()
        self._line.send(Fetch(version))
        try:
            await is_over.wait()
        finally:
            del self._arrivals[version]
            arrival.abandon()
        if arrival.error and not arrival.is_missing:
            raise OSError(arrival.error)
