"""What runs in a Dask worker: an actor for each of its threads, while a daemon is there."""

import asyncio
import logging
import socket
import sys
from pathlib import Path
from typing import Any

from ..daemon.config import Config
from ..daemon.workers.pool import Pool
from ..daemon.workers.process import Death
from ..protocol.messages import relay, tasks
from ..protocol.messages.wire import Message, encode
from ..protocol.system.machine import version
from ..protocol.text import cause_of
from .connection import Line
from .file_cache import FileCache
from .remote_actor import RemoteActor

log = logging.getLogger(__name__)

OPERATION = "satd-host"


def identity() -> str:
    """What a daemon and its hosts must agree on."""
    return f"satd {version()} (messages {tasks.dialect()}, {sys.byteorder}-endian)"


def install(dask_worker: Any) -> str:
    """From now on a connection to this worker can ask for OPERATION."""
    scratch = Path(dask_worker.local_directory).parent  # All workers on a machine have the same.

    async def serve(comm: Any, session: str, cores: int, patience: float) -> None:
        line = Line(comm, patience)
        try:
            host = _Host(line, FileCache(scratch, session, line), cores, patience)
        except OSError as error:
            trouble = f"cannot keep files in {scratch}: {cause_of(error)}"
            await comm.write((0, encode(relay.HostState({}, False, trouble))))
        else:
            await host.serve()

    dask_worker.handlers[OPERATION] = serve
    return identity()


class _Host:
    def __init__(self, line: Line, file_cache: FileCache, cores: int, patience: float) -> None:
        self._line, self._file_cache = line, file_cache
        self._pool = Pool(cores, Config(hang_seconds=patience), self, relays=self._room_for)
        self._by_core: dict[int, RemoteActor] = {}
        self._by_number: dict[int, RemoteActor] = {}
        self._stays: set[asyncio.Task[None]] = set()
        self._trouble: str | None = None

    async def serve(self) -> None:
        try:
            await self._line.run(self._take, self._beat)
        except OSError as error:
            log.info("satd's daemon is gone: %s", error)
        finally:
            await self._close()

    async def _close(self) -> None:
        await self._pool.close()
        for stay in self._stays:
            stay.cancel()
        await asyncio.gather(*self._stays, return_exceptions=True)
        self._file_cache.close()

    def _beat(self) -> None:
        pool = self._pool
        pool.tick(relay.BEAT)
        memory = {guest.number: pool.memory_of(core) for core, guest in self._by_core.items()}
        self._line.send(relay.HostState(memory, pool.compiling, self._trouble or pool.trouble))

    async def _take(self, message: Message) -> None:
        match message:
            case relay.Piece():
                self._file_cache.take(message)
            case relay.Forget():
                self._file_cache.forget(message.versions)
            case relay.Reserved() if guest := self._by_number.get(message.actor):
                guest.send_at_once(message)
            case relay.Relayed() | relay.Assign() | relay.Release():
                if guest := self._by_number.get(message.actor):
                    guest.down.put_nowait(message)

    def on_pool_change(self) -> None:
        pass

    def on_message(self, core: int, message: Message) -> None:
        self._by_core[core].up.put_nowait(message)

    def on_gone(self, core: int, death: Death | None) -> None:
        if death:
            self._by_number.pop((guest := self._by_core.pop(core)).number).note_death(death)
        elif core in self._by_core:
            self.on_message(core, tasks.Idle())
        else:
            guest = RemoteActor(core, self._pool, self._file_cache, self._line)
            self._by_core[core] = self._by_number[guest.number] = guest
            self._line.send(relay.Joined(guest.number, socket.gethostname()))
            self._stays.add(stay := asyncio.create_task(guest.run()))
            stay.add_done_callback(self._on_stay_over)

    async def _room_for(self, core: int) -> None:
        if guest := self._by_core.get(core):
            await guest.room()

    def _on_stay_over(self, stay: asyncio.Task[None]) -> None:
        self._stays.discard(stay)
        if not stay.cancelled() and (error := stay.exception()):
            self._trouble = str(error) if isinstance(error, OSError) else repr(error)
            self._beat()
