"""Copies of one daemon's files. All workers on a machine share them, so each comes once."""

import asyncio
import fcntl
import os
import shutil
from contextlib import suppress
from pathlib import Path

from ..daemon.storage.durable import delete, is_still_at
from ..protocol.messages.relay import Fetch, Piece
from ..protocol.system.file_systems import try_lock
from .connection import DaskConnection
from .disk import on_disk, opened
from .transfer import IncomingFile

_PREFIX = "satd-"
_POLL = 0.02


def _sweep(scratch: Path) -> None:
    """Delete the caches that no worker uses, such as those of killed ones."""
    for folder in scratch.glob(f"{_PREFIX}{'[0-9a-f]' * 32}"):
        with suppress(OSError):
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                if try_lock(descriptor):
                    shutil.rmtree(folder)
            finally:
                os.close(descriptor)


def _enter(folder: Path) -> int:
    """Make a cache's folder, and return the descriptor whose lock keeps it from being swept."""
    _sweep(folder.parent)
    while True:
        folder.mkdir(mode=0o700, exist_ok=True)
        with suppress(FileNotFoundError):
            descriptor = os.open(folder, os.O_RDONLY)
            fcntl.flock(descriptor, fcntl.LOCK_SH)
            if is_still_at(folder, os.fstat(descriptor)):
                return descriptor
            os.close(descriptor)


def _link(copy: Path, path: Path) -> bool:
    with suppress(FileExistsError, FileNotFoundError):
        os.link(copy, path)
    return path.exists()


class FileCache:
    """One host's use of the copies. `session` is 32 hexadecimal digits that only hosts know."""

    def __init__(self, scratch: Path, session: str, connection: DaskConnection) -> None:
        self.folder = scratch / f"{_PREFIX}{session}"
        self._connection = connection
        self._incoming: dict[str, tuple[IncomingFile, asyncio.Event]] = {}

    async def open(self) -> None:
        self._descriptor = await on_disk(_enter, self.folder)

    async def close(self) -> None:
        on_disk(os.close, self._descriptor)
        await on_disk(_sweep, self.folder.parent)

    async def link(self, version: str, path: Path) -> bool:
        """Have a version at this path, unless the daemon has it no more. Raises OSError."""
        if not version:
            return await on_disk(path.exists)
        copy = self.folder / version
        if await on_disk(_link, copy, path):
            return True
        async with opened(self.folder / f"{version}.lock", "w") as lock:
            while not await on_disk(try_lock, lock.fileno()):
                await asyncio.sleep(_POLL)
            if not await on_disk(copy.exists):
                await self._fetch(version)
        return await on_disk(_link, copy, path)

    async def take(self, piece: Piece) -> None:
        if piece.name in self._incoming:
            file, is_over = self._incoming[piece.name]
            if await on_disk(file.take, piece):
                is_over.set()

    def forget(self, versions: list[str]) -> None:
        for version in versions:
            on_disk(delete, self.folder / version, self.folder / f"{version}.lock")

    async def _fetch(self, version: str) -> None:
        file = IncomingFile(self.folder / version)
        is_over = asyncio.Event()
        self._incoming[version] = file, is_over
        self._connection.send(Fetch(version))
        try:
            await is_over.wait()
        finally:
            del self._incoming[version]
            on_disk(file.abandon)
        if file.error and not file.is_missing:
            raise OSError(file.error)
