"""What runs in a Dask worker: an actor for each of its threads, while a daemon is there."""

import asyncio
import logging
import socket
import sys
from pathlib import Path
from typing import Any

from ..daemon.config import Config
from ..daemon.workers.pool import ActorPool
from ..daemon.workers.process import Death, cancel_all
from ..protocol.messages import relay, tasks
from ..protocol.messages.wire import Message, encode
from ..protocol.system.machine import version
from ..protocol.text import cause_of
from .connection import DaskConnection
from .file_cache import FileCache
from .remote_actor import RemoteActor

log = logging.getLogger(__name__)

OPERATION = "satd-host"


def identity() -> str:
    """What a daemon and its hosts must agree on."""
    return f"satd {version()} (messages {tasks.dialect()}, {sys.byteorder}-endian)"


def install(dask_worker: Any) -> str:
    """Let connections to this worker ask for OPERATION. Returns its identity."""
    scratch = Path(dask_worker.local_directory).parent  # All workers on a machine have the same.

    async def serve(comm: Any, session: str, cores: int, patience: float) -> None:
        connection = DaskConnection(comm, patience)
        cache = FileCache(scratch, session, connection)
        try:
            await cache.open()
        except OSError as error:
            trouble = f"cannot keep files in {scratch}: {cause_of(error)}"
            await comm.write((0, encode(relay.HostState({}, False, trouble))))
        else:
            await _Host(connection, cache, Config(cores, hang_seconds=patience)).serve()

    dask_worker.handlers[OPERATION] = serve
    return identity()


class _Host:
    """Runs a pool of actors for one daemon, and is that pool's listener."""

    def __init__(self, bridge: DaskConnection, cache: FileCache, config: Config) -> None:
        self._bridge = bridge
        self._cache = cache
        self._pool = ActorPool(config.cores or 0, config, self, self._room_for)
        self._actors: dict[int, RemoteActor] = {}  # By their numbers in the pool.
        self._by_id: dict[int, RemoteActor] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        self._trouble: str | None = None

    async def serve(self) -> None:
        try:
            await self._bridge.run(self._take, self._beat)
        except OSError as error:
            log.info("satd's daemon is gone: %s", error)
        finally:
            await self._pool.close()
            await cancel_all(self._tasks)
            await self._cache.close()

    def on_message(self, actor: int, message: Message) -> None:
        self._actors[actor].up.put_nowait(message)

    def on_gone(self, actor: int, death: Death | None) -> None:
        if death:
            remote = self._by_id.pop(self._actors.pop(actor).id)
            remote.up.put_nowait(relay.Died(remote.id, death.cause, is_crash=death.is_crash))
        elif actor in self._actors:
            self.on_message(actor, tasks.Idle())
        else:
            remote = RemoteActor(self._pool.actors[actor], self._cache, self._bridge)
            self._actors[actor] = self._by_id[remote.id] = remote
            self._bridge.send(relay.Joined(remote.id, socket.gethostname()))
            task = asyncio.create_task(remote.run())
            self._tasks.add(task)
            task.add_done_callback(self._on_task_done)

    def _beat(self) -> None:
        pool = self._pool
        pool.tick(relay.BEAT)
        memory = {remote.id: remote.process.memory for remote in self._actors.values()}
        self._bridge.send(relay.HostState(memory, pool.is_compiling, self._trouble or pool.trouble))

    async def _take(self, message: Message) -> None:
        match message:
            case relay.Piece():
                await self._cache.take(message)
            case relay.Forget():
                self._cache.forget(message.versions)
            case relay.Reserved() if remote := self._by_id.get(message.actor):
                remote.process.send(message)  # At once: the actor waits for it.
            case relay.Relayed() | relay.Assign() | relay.Release() if message.actor in self._by_id:
                self._by_id[message.actor].down.put_nowait(message)

    async def _room_for(self, actor: int) -> None:
        if remote := self._actors.get(actor):
            await remote.room()

    def _on_task_done(self, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        if not task.cancelled() and (error := task.exception()):
            self._trouble = str(error) if isinstance(error, OSError) else repr(error)
            self._beat()
