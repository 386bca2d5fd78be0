"""The daemon's life: take the lock, carry on with the stored jobs, and stop leaving nothing."""

import asyncio
import logging
import os
import signal
import socket
import tempfile
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from pathlib import Path

from ...protocol.limits import MAX_SECONDS, MAX_SIZE
from ...protocol.system.file_systems import check_locks, try_lock
from ...protocol.system.machine import Home, open_socket, version
from ...protocol.text import cause_of
from ..config import Config
from ..jobs.registry import Registry
from ..storage.disk_reserve import DiskReserve
from ..storage.durable import is_still_at
from ..storage.spool import Spool
from ..storage.store import Store
from .channel import Channel
from .connection import Connection
from .listener import Listener

log = logging.getLogger(__name__)

_LOCK_PATIENCE = 60.0  # A daemon that is stopping holds the lock until its checkpoints are written.
_TEND_EVERY = 1.0


def _is_listening(home: Home) -> bool:
    with suppress(OSError), open_socket(home.socket):
        return True
    return False


def take_lock(home: Home) -> os.stat_result:
    """Lock the home until the process ends, so that no second daemon takes a live socket."""
    descriptor = os.open(home.lock, os.O_WRONLY | os.O_CREAT, 0o600)
    deadline = time.monotonic() + _LOCK_PATIENCE
    while not try_lock(descriptor):
        if _is_listening(home) or time.monotonic() > deadline:
            raise OSError(f"a daemon is already running in {home.folder}")
        time.sleep(0.02)
    return os.fstat(descriptor)


def _stop_on_signals() -> asyncio.Event:
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        is_under_nohup = number == signal.SIGHUP and signal.getsignal(number) == signal.SIG_IGN
        if not is_under_nohup:
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
    return stop


@asynccontextmanager
async def _opened(cores: int, config: Config, store: Store, spool: Path) -> AsyncIterator[Registry]:
    registry = Registry(cores, config, store, Spool(spool, config.spool_quota))
    try:
        yield registry
    finally:
        await registry.workers.close()
        await store.close()


async def serve(
    home: Home, lock: os.stat_result, cores: int, config: Config, on_ready: Callable[[], None]
) -> None:
    """Serve clients until a signal or a request stops the daemon."""
    stop = _stop_on_signals()
    spool = Path(home.spool)
    store = Store(home.store, had_jobs=any(spool.glob("*")), reserve=DiskReserve(home.reserve))
    async with _opened(cores, config, store, spool) as registry:
        await registry.recover()
        listener = Listener(home, registry, stop.set)
        await listener.keep_open()
        on_ready()
        log.info("satd %s runs with %d cores, as process %d", version(), cores, os.getpid())
        while not stop.is_set():
            if not await asyncio.to_thread(is_still_at, home.lock, lock):
                raise FileNotFoundError(f"{home.lock} was removed")  # Another daemon may be there.
            with suppress(OSError):
                await listener.keep_open()
            await registry.tend()
            with suppress(TimeoutError):
                await asyncio.wait_for(stop.wait(), _TEND_EVERY)
            if config.inherited_limits and registry.is_idle and not listener.clients:
                stop.set()
        await listener.close()
        await registry.close()
        await listener.disconnect_all()
    log.info("stopped")


async def serve_privately(client: socket.socket, cores: int, config: Config) -> None:
    """Serve one request, with a temporary folder for a home."""
    stop = _stop_on_signals()
    config = replace(
        config, checkpoint_seconds=MAX_SECONDS, spool_quota=MAX_SIZE, starts_lazily=True
    )
    with tempfile.TemporaryDirectory(prefix="satd-", ignore_cleanup_errors=True) as folder:
        try:
            check_locks(os.path.join(folder, "lock"))
        except OSError as error:
            advice = "Set TMPDIR to a folder on a local disk."
            raise OSError(f"cannot use {folder}: {cause_of(error)}. {advice}") from None
        store = Store(os.path.join(folder, "jobs"), is_lasting=False)
        async with _opened(cores, config, store, Path(folder, "spool")) as registry:
            channel = Channel(*await asyncio.open_unix_connection(sock=client))
            serving = asyncio.create_task(Connection(registry, channel, stop.set).serve())
            serving.add_done_callback(lambda _: stop.set())
            await stop.wait()
