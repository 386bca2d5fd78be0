"""Follows a Dask scheduler's list of workers, and ties each to the daemon.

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
from .connection import Line
from .worker_link import UnfitError, WorkerLink

log = logging.getLogger(__name__)

_CONNECT_PATIENCE = 3.0
_LOOK_EVERY = 1.0
_RETRY_UNFIT_AFTER = 30.0


def _root_cause(error: BaseException) -> str:
    """Dask wraps the reason in a time-out."""
    while error.__cause__:
        error = error.__cause__
    return getattr(error, "strerror", None) or str(error) or "there was no answer in time"


def _security(config: Config) -> Security:
    """What is not set here comes from Dask's own configuration."""
    files = (config.tls_ca_file, config.tls_cert, config.tls_key)
    given = dict(zip(("tls_ca_file", "tls_client_cert", "tls_client_key"), files, strict=True))
    has_tls = str(config.cluster).startswith("tls:")
    security = Security(require_encryption=has_tls, **{k: v for k, v in given.items() if v})
    if has_tls and not security.get_connection_args("client")["ssl_context"]:
        raise OSError("TLS needs --tls-ca-file, --tls-cert and --tls-key")
    return security


class Bridge:
    def __init__(self, config: Config, tell: Callable[[Message], None]) -> None:
        self._config, self._tell = config, tell
        self._session = secrets.token_hex(16)
        self._owners: dict[int, WorkerLink] = {}  # By actor.
        self._links: dict[str, WorkerLink] = {}  # By the worker's address, as are the next three.
        self._threads: dict[str, int] = {}
        self._visits: dict[str, asyncio.Task[None]] = {}
        self._unfit: dict[str, tuple[str, float]] = {}  # Why, and when to try again.
        self._is_connected = False

    def pass_on(self, message: Message) -> None:
        is_for_actor = isinstance(message, relay.Relayed | relay.Assign | relay.Release)
        if is_for_actor and (tie := self._owners.get(message.actor)):
            tie.send(message)

    def state(self) -> relay.ClusterState:
        fit = [threads for worker, threads in self._threads.items() if worker not in self._unfit]
        hosts = [tie.state for tie in self._links.values()]
        troubles = [f"worker {worker} {cause}" for worker, (cause, _) in self._unfit.items()]
        more = f" (and {len(troubles) - 1} more)" if len(troubles) > 1 else ""
        return relay.ClusterState(
            *(self._is_connected, len(fit), sum(fit)),
            {actor: size for each in hosts for actor, size in each.memory.items()},
            any(each.is_compiling for each in hosts),
            troubles[0] + more if troubles else None,
        )

    async def run(self) -> str:
        """Until the scheduler is out of reach. Returns why it is."""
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
        for worker in self._visits.keys() - self._threads:
            self._visits[worker].cancel()
        self._unfit = {
            worker: why for worker, why in self._unfit.items() if worker in self._threads
        }
        for worker in self._threads.keys() - self._visits:
            if worker not in self._unfit or self._unfit[worker][1] <= time.monotonic():
                self._visits[worker] = asyncio.create_task(self._visit(client, security, worker))
                self._visits[worker].add_done_callback(lambda _, key=worker: self._visits.pop(key))

    async def _visit(self, client: Client, security: Security, worker: str) -> None:
        try:
            line = await self._call(client, security, worker)
            self._unfit.pop(worker, None)
            self._links[worker] = WorkerLink(line, self._tell, self._owners)
            await self._links[worker].run()
        except Exception as error:
            if isinstance(error, UnfitError):
                self._unfit[worker] = str(error), time.monotonic() + _RETRY_UNFIT_AFTER
            log.warning("worker %s: %s", worker, error, exc_info=not isinstance(error, OSError))
        finally:
            self._links.pop(worker, None)

    async def _call(self, client: Client, security: Security, worker: str) -> Line:
        cores, patience = self._threads[worker], self._config.hang_seconds
        if not (is_safe(worker) or self._config.insecure):
            raise UnfitError("is beyond loopback and has no TLS")
        try:
            installing: Any = client.run(host.install, workers=[worker])
            theirs = (await asyncio.wait_for(installing, _RETRY_UNFIT_AFTER))[worker]
            if theirs != host.identity():
                raise UnfitError(f"has {theirs}, but the daemon has {host.identity()}")
            comm = await connect(
                worker, _CONNECT_PATIENCE, **security.get_connection_args("client")
            )
        except ImportError as error:
            raise UnfitError(f"needs satd in its environment: {error}") from None
        except UnfitError:
            raise
        except Exception as error:
            raise UnfitError(f"cannot be reached: {_root_cause(error)}") from None
        given = {"session": self._session, "cores": cores, "patience": patience}
        await comm.write({"op": host.OPERATION, "reply": False, **given})
        return Line(comm, patience)
