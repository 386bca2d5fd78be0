"""The daemon's socket: who may come in, and how many."""

import asyncio
import hashlib
import logging
import os
import resource
import socket
import struct
from collections.abc import Callable
from contextlib import suppress

from ...protocol.messages.jobs import Rejected
from ...protocol.system.machine import Home, open_socket
from ..jobs.registry import Registry
from ..storage.durable import delete, is_still_at
from .channel import Channel
from .connection import Connection

log = logging.getLogger(__name__)

_LAST_WORDS = 1.0
_MOST_DESCRIPTORS = 1 << 14
_OWN_DESCRIPTORS, _PER_ACTOR, _PER_CLIENT = 64, 4, 2
_CREDENTIALS = struct.Struct("iII")  # Process, user and group.


def _socket_path(home: Home) -> str:
    """Where to listen: in the runtime folder if there is one."""
    if not home.runtime or not os.access(home.runtime, os.W_OK):
        return home.socket
    name = hashlib.sha256(os.fsencode(home.folder)).hexdigest()[:12]
    return os.path.abspath(f"{home.runtime}/satd-{name}.sock")


def _room_for_clients(cores: int) -> int:
    """How many clients leave the descriptors that actors and checkpoints need."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _MOST_DESCRIPTORS if hard == resource.RLIM_INFINITY else min(hard, _MOST_DESCRIPTORS)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
        soft = wanted
    return max((soft - _OWN_DESCRIPTORS - _PER_ACTOR * cores) // _PER_CLIENT, 4)


def _is_owner(writer: asyncio.StreamWriter) -> bool:
    """Whether the client is the daemon's user. Anyone could have changed the socket's mode."""
    client = writer.get_extra_info("socket")
    credentials = client.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, _CREDENTIALS.size)
    _, user, _ = _CREDENTIALS.unpack(credentials)
    return user == os.getuid()


class Listener:
    """Keeps the socket in place, and serves each client in a task."""

    def __init__(self, home: Home, registry: Registry, stop: Callable[[], None]) -> None:
        self._home = home
        self._registry = registry
        self._stop = stop
        self._room = _room_for_clients(registry.workers.cores)
        self.clients: dict[Connection, asyncio.Task[None]] = {}
        self._server: asyncio.Server | None = None
        self._path = home.socket
        self._status: os.stat_result | None = None

    async def keep_open(self) -> None:
        """Listen, and do so anew if the socket is gone, as the runtime folder is at a logout."""
        if self._status and await asyncio.to_thread(is_still_at, self._home.socket, self._status):
            return
        if self._server:
            self._server.close()
        bound = await asyncio.to_thread(self._bind)
        self._server = await asyncio.start_unix_server(self._accept, sock=bound, backlog=1024)
        log.info("listening on %s", self._path)

    async def close(self) -> None:
        """Take no more clients."""
        if self._server:
            self._server.close()
        await asyncio.to_thread(delete, self._path, self._home.socket)

    async def disconnect_all(self) -> None:
        """Drop the clients, once they have had a moment to read their last messages."""
        if self.clients:
            await asyncio.wait(self.clients.values(), timeout=_LAST_WORDS)
        for connection in list(self.clients):
            connection.channel.abort()

    def _bind(self) -> socket.socket:
        self._path = _socket_path(self._home)
        delete(self._path, self._home.socket)
        bound = open_socket(self._path, listen=True)
        if self._path != self._home.socket:
            os.symlink(self._path, self._home.socket)
        self._status = os.stat(self._path)
        return bound

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        channel = Channel(reader, writer)
        if not _is_owner(writer):
            channel.send(Rejected("this daemon belongs to another user"))
            writer.close()
        elif len(self.clients) >= self._room and not self._drop_a_silent_client():
            channel.send(Rejected(f"the daemon serves {self._room} clients, and can take no more"))
            writer.close()
        else:
            connection = Connection(self._registry, channel, self._stop)
            self.clients[connection] = asyncio.create_task(connection.serve())
            self.clients[connection].add_done_callback(lambda _: self.clients.pop(connection))

    def _drop_a_silent_client(self) -> bool:
        if silent := next((each for each in self.clients if not each.has_asked), None):
            silent.has_asked = True
            silent.channel.abort()
        return silent is not None
