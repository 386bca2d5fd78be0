"""Follows a Dask scheduler's list of workers, and links each to the daemon.

It is a process of its own, so that Dask and the files of remote actors never hold the daemon up.
"""

import asyncio
import logging
import secrets
import time
from collections.abc import Callable
from typing import Any

from distributed import Client, Security
from distributed.comm.core import connect

from ..daemon.config import Config
from ..protocol.messages import relay
from ..protocol.messages.wire import Message
from ..protocol.system.address import is_safe
from . import host
from .connection import DaskConnection
from .worker_link import UnfitError, WorkerLink

log = logging.getLogger(__name__)

_CONNECT_PATIENCE = 3.0
_LOOK_EVERY = 1.0
_RETRY_UNFIT_AFTER = 30.0


def _root_cause(error: BaseException) -> str:
    """The reason for an error, which Dask wraps in a time-out."""
    while error.__cause__:
        error = error.__cause__
    return getattr(error, "strerror", None) or str(error) or "there was no answer in time"


def _security(config: Config) -> Security:
    """The TLS settings. What is not set here comes from Dask's own configuration."""
    given = {
        "tls_ca_file": config.tls_ca_file,
        "tls_client_cert": config.tls_cert,
        "tls_client_key": config.tls_key,
    }
    has_tls = str(config.cluster).startswith("tls:")
    security = Security(require_encryption=has_tls, **{k: v for k, v in given.items() if v})
    if has_tls and not security.get_connection_args("client")["ssl_context"]:
        raise OSError("TLS needs --tls-ca-file, --tls-cert and --tls-key")
    return security


class Bridge:
    """Keeps a link to each worker that can host actors. `tell` takes messages for the daemon."""

    def __init__(self, config: Config, tell: Callable[[Message], None]) -> None:
        self._config = config
        self._tell = tell
        self._session = secrets.token_hex(16)
        self._owners: dict[int, WorkerLink] = {}  # By an actor's id. The links keep it up.
        self._links: dict[str, WorkerLink] = {}  # By the worker's address, as are the next three.
        self._threads: dict[str, int] = {}
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._unfit: dict[str, tuple[str, float]] = {}  # Why, and when to try again.
        self._is_connected = False

    async def pass_on(self, message: Message) -> None:
        is_for_actor = isinstance(message, relay.Relayed | relay.Assign | relay.Release)
        if is_for_actor and (link := self._owners.get(message.actor)):
            await link.send(message)

    def state(self) -> relay.ClusterState:
        fit = [threads for worker, threads in self._threads.items() if worker not in self._unfit]
        hosts = [link.state for link in self._links.values()]
        troubles = [f"worker {worker} {cause}" for worker, (cause, _) in self._unfit.items()]
        more = f" (and {len(troubles) - 1} more)" if len(troubles) > 1 else ""
        return relay.ClusterState(
            is_connected=self._is_connected,
            workers=len(fit),
            cores=sum(fit),
            memory={actor: size for each in hosts for actor, size in each.memory.items()},
            is_compiling=any(each.is_compiling for each in hosts),
            trouble=troubles[0] + more if troubles else None,
        )

    async def run(self) -> str:
        """Run until the scheduler is out of reach, and return why it is."""
        try:
            security = _security(self._config)
            settings = {"security": security, "timeout": _CONNECT_PATIENCE, "name": "satd"}
            client = await Client(self._config.cluster, asynchronous=True, **settings)
            while True:
                asking: Any = client.nthreads()
                self._threads = await asyncio.wait_for(asking, self._config.hang_seconds + 1)
                self._is_connected = True
                self._follow(client, security)
                await asyncio.sleep(_LOOK_EVERY)
        except Exception as error:
            if self._is_connected:
                return "lost the scheduler"
            return f"cannot reach the scheduler: {_root_cause(error)}"

    def _follow(self, client: Client, security: Security) -> None:
        for worker in self._tasks.keys() - self._threads:
            self._tasks[worker].cancel()
        for worker in self._unfit.keys() - self._threads:
            del self._unfit[worker]
        for worker in self._threads.keys() - self._tasks:
            if worker not in self._unfit or self._unfit[worker][1] <= time.monotonic():
                self._tasks[worker] = asyncio.create_task(self._serve(client, security, worker))
                self._tasks[worker].add_done_callback(lambda _, key=worker: self._tasks.pop(key))

    async def _serve(self, client: Client, security: Security, worker: str) -> None:
        try:
            connection = await self._connect(client, security, worker)
            self._unfit.pop(worker, None)
            self._links[worker] = WorkerLink(connection, self._tell, self._owners)
            await self._links[worker].run()
        except Exception as error:
            if isinstance(error, UnfitError):
                self._unfit[worker] = str(error), time.monotonic() + _RETRY_UNFIT_AFTER
            log.warning("worker %s: %s", worker, error, exc_info=not isinstance(error, OSError))
        finally:
            self._links.pop(worker, None)

    async def _connect(self, client: Client, security: Security, worker: str) -> DaskConnection:
        patience = self._config.hang_seconds
        given = {"session": self._session, "cores": self._threads[worker], "patience": patience}
        if not (is_safe(worker) or self._config.insecure):
            raise UnfitError("is beyond loopback and has no TLS")
        try:
            installing: Any = client.run(host.install, workers=[worker])
            theirs = (await asyncio.wait_for(installing, _RETRY_UNFIT_AFTER))[worker]
            if theirs != host.identity():
                raise UnfitError(f"has {theirs}, but the daemon has {host.identity()}")
            tls = security.get_connection_args("client")
            comm = await connect(worker, _CONNECT_PATIENCE, **tls)
        except ImportError as error:
            raise UnfitError(f"needs satd in its environment: {error}") from None
        except UnfitError:
            raise
        except Exception as error:
            raise UnfitError(f"cannot be reached: {_root_cause(error)}") from None
        await comm.write({"op": host.OPERATION, "reply": False, **given})
        return DaskConnection(comm, patience)
