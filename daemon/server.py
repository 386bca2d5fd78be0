"""The daemon's life: take the lock, listen on the private socket, and stop leaving nothing."""

import asyncio
import fcntl
import hashlib
import logging
import os
import signal
import time
from contextlib import suppress
from pathlib import Path

from ..protocol.machine import Home, open_socket
from .connection import Connection
from .spool import Spool
from .supervisor import Supervisor

log = logging.getLogger(__name__)

_LOCK_PATIENCE = 5.0  # A daemon that is stopping holds the lock for a moment.
_LAST_WORDS = 1.0
_SOCKET_CHECK_EVERY = 2.0


class AlreadyRunningError(Exception):
    pass


def _answers(home: Home) -> bool:
    with suppress(OSError), open_socket(home.socket):
        return True
    return False


def take_lock(home: Home) -> None:
    """Hold it until the process ends. Without it, a second daemon would steal a live socket."""
    descriptor = os.open(home.lock, os.O_WRONLY | os.O_CREAT, 0o600)
    deadline = time.monotonic() + _LOCK_PATIENCE
    while True:
        with suppress(BlockingIOError):
            return fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if _answers(home) or time.monotonic() > deadline:
            raise AlreadyRunningError
        time.sleep(0.02)


def _socket_paths(home: Home) -> list[Path]:
    """The socket, and then the link to it if it is in the runtime folder."""
    if not home.runtime or not os.access(home.runtime, os.W_OK):
        return [Path(home.socket)]
    name = hashlib.sha256(os.fsencode(home.folder)).hexdigest()[:12]
    return [Path(home.runtime, f"satd-{name}.sock").absolute(), Path(home.socket)]


async def _until_stopped(stop: asyncio.Event, home: Home, supervisor: Supervisor) -> None:
    """An idle daemon also stops when its socket is gone, since nobody could reach it again."""
    socket = os.stat(home.socket)
    while not stop.is_set():
        with suppress(TimeoutError):
            await asyncio.wait_for(stop.wait(), _SOCKET_CHECK_EVERY)
        with suppress(OSError):
            if supervisor.has_jobs or os.path.samestat(socket, os.stat(home.socket)):
                continue
        raise FileNotFoundError(f"the socket {home.socket} was removed")


async def serve(home: Home, cores: int) -> None:
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    spool = Spool(home)
    real, *links = paths = _socket_paths(home)
    for path in paths:
        path.unlink(missing_ok=True)
    listener = open_socket(str(real), listen=True)
    for link in links:
        link.symlink_to(real)

    supervisor = Supervisor(cores, spool)
    clients: set[asyncio.Task[None]] = set()

    def accept(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        clients.add(task := asyncio.create_task(Connection(supervisor, reader, writer).serve(stop)))
        task.add_done_callback(clients.discard)

    server = await asyncio.start_unix_server(accept, sock=listener, limit=1 << 20, backlog=1024)
    log.info("listening on %s with %d cores", home.socket, cores)
    try:
        await _until_stopped(stop, home, supervisor)
        for path in paths:
            path.unlink(missing_ok=True)
    finally:
        server.close()
        supervisor.cancel_all()
        if clients:
            await asyncio.wait(clients, timeout=_LAST_WORDS)
        await supervisor.close()
        log.info("stopped")
