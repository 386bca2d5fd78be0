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
from pathlib import Path

from ...protocol.messages.jobs import Rejected
from ...protocol.system.machine import Home, open_socket
from ..jobs.registry import Registry
from .channel import Channel
from .connection import Connection

log = logging.getLogger(__name__)

_LAST_WORDS = 1.0
_MOST_DESCRIPTORS = 1 << 14
_OWN_DESCRIPTORS, _PER_ACTOR, _PER_CLIENT = 64, 4, 2
_CREDENTIALS = struct.Struct("iII")  # Process, user and group.


def _socket_paths(home: Home) -> list[Path]:
    """The socket, and then the link to it if it is in the runtime folder."""
    if not home.runtime or not os.access(home.runtime, os.W_OK):
        return [Path(home.socket)]
    name = hashlib.sha256(os.fsencode(home.folder)).hexdigest()[:12]
    return [Path(home.runtime, f"satd-{name}.sock").absolute(), Path(home.socket)]


def _room_for_clients(cores: int) -> int:
    """Clients may not take the descriptors that actors and checkpoints need."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _MOST_DESCRIPTORS if hard == resource.RLIM_INFINITY else min(hard, _MOST_DESCRIPTORS)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
        soft = wanted
    return max((soft - _OWN_DESCRIPTORS - _PER_ACTOR * cores) // _PER_CLIENT, 4)


def _is_owner(writer: asyncio.StreamWriter) -> bool:
    """The socket's mode says the same, but anyone could have changed that."""
    if not hasattr(socket, "SO_PEERCRED"):
        return True
    option = (socket.SOL_SOCKET, socket.SO_PEERCRED, _CREDENTIALS.size)
    _, user, _ = _CREDENTIALS.unpack(writer.get_extra_info("socket").getsockopt(*option))
    return user == os.getuid()


class Listener:
    def __init__(self, home: Home, registry: Registry, stop: Callable[[], None]) -> None:
        self._home, self._registry, self._stop = home, registry, stop
        self._room = _room_for_clients(registry.pool.cores)
        self._clients: dict[Connection, asyncio.Task[None]] = {}
        self._server: asyncio.Server | None = None
        self._paths: list[Path] = []
        self._status: os.stat_result | None = None

    @property
    def has_clients(self) -> bool:
        return bool(self._clients)

    async def keep_open(self) -> None:
        """Listen, and do so anew if the socket is gone, as the runtime folder is at a logout."""
        with suppress(OSError):
            if self._status and os.path.samestat(self._status, os.stat(self._home.socket)):
                return
        self.shut(unlink=False)
        real, *links = self._paths = _socket_paths(self._home)
        for path in self._paths:
            path.unlink(missing_ok=True)
        listener = open_socket(str(real), listen=True)
        for link in links:
            link.symlink_to(real)
        self._status = real.stat()
        self._server = await asyncio.start_unix_server(self._accept, sock=listener, backlog=1024)
        log.info("listening on %s", real)

    def shut(self, unlink: bool) -> None:
        if self._server:
            self._server.close()
        for path in self._paths if unlink else ():
            with suppress(OSError):
                path.unlink()

    async def see_off(self) -> None:
        """Give the clients a moment to read their last messages."""
        if self._clients:
            await asyncio.wait(self._clients.values(), timeout=_LAST_WORDS)
        for connection in list(self._clients):
            connection.channel.abort()

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        channel = Channel(reader, writer)
        if not _is_owner(writer):
            channel.send(Rejected("this daemon belongs to another user"))
            writer.close()
        elif len(self._clients) >= self._room and not self._drop_a_silent_client():
            channel.send(Rejected(f"the daemon serves {self._room} clients, and can take no more"))
            writer.close()
        else:
            connection = Connection(self._registry, channel, self._stop)
            self._clients[connection] = task = asyncio.create_task(connection.serve())
            task.add_done_callback(lambda _: self._clients.pop(connection))

    def _drop_a_silent_client(self) -> bool:
        if silent := next((each for each in self._clients if not each.has_asked), None):
            silent.has_asked = True
            silent.channel.abort()
        return silent is not None
