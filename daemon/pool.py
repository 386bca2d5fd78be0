"""The actor processes: starting them, talking to them, and replacing those that die."""

import asyncio
import logging
import os
import signal
from asyncio.subprocess import PIPE, Process
from contextlib import suppress
from typing import Protocol

from ..protocol.machine import python_module
from ..protocol.tasks import Compiling, Idle, Rest
from ..protocol.wire import Decoder, Message, ProtocolError, encode

log = logging.getLogger(__name__)

_REST_DEADLINE = 5.0  # Signals do not reach into a kernel, so a late actor is killed.
_LONGEST_RETRY = 10.0


class Listener(Protocol):
    def on_pool_change(self) -> None: ...
    def on_message(self, core: int, message: Message) -> None: ...
    def on_death(self, core: int, cause: str) -> None: ...


class Actor:
    """One core's process. It goes from starting to idle, and then between idle and taken."""

    def __init__(self, process: Process) -> None:
        self.process = process
        self.compiling = False
        self.started = False
        self.idle = False
        self.deadline: asyncio.TimerHandle | None = None

    def send(self, message: Message) -> None:
        # Clauses go only to an actor that asked, so little piles up. The reader notices a death.
        with suppress(RuntimeError, ConnectionError):
            assert self.process.stdin
            self.process.stdin.write(encode(message))

    def kill(self) -> None:
        with suppress(ProcessLookupError):
            self.process.kill()


def _describe_exit(code: int) -> str:
    if code >= 0:
        return f"an actor exited with status {code}"
    hint = ", perhaps for lack of memory" if code == -signal.SIGKILL else ""
    return f"an actor was ended by signal {-code}{hint}"


class Pool:
    def __init__(self, cores: int, listener: Listener) -> None:
        self.cores = cores
        self._listener = listener
        self._actors: dict[int, Actor] = {}
        self._failure: str | None = None
        self._keepers = [asyncio.create_task(self._keep(core)) for core in range(cores)]

    @property
    def ready(self) -> int:
        return sum(actor.started for actor in self._actors.values())

    @property
    def compiling(self) -> bool:
        return any(actor.compiling for actor in self._actors.values())

    @property
    def trouble(self) -> str | None:
        """Why no actor can start, if that is so."""
        return None if self._actors else self._failure

    def take(self) -> int | None:
        """An idle core, if there is one."""
        for core, actor in self._actors.items():
            if actor.idle:
                actor.idle = False
                return core
        return None

    def send(self, core: int, order: Message) -> None:
        self._actors[core].send(order)

    def give_back(self, core: int) -> None:
        """The core is idle again once its actor has stopped."""
        actor = self._actors[core]
        actor.send(Rest())
        actor.deadline = asyncio.get_running_loop().call_later(_REST_DEADLINE, actor.kill)

    async def close(self) -> None:
        for keeper in self._keepers:
            keeper.cancel()
        await asyncio.gather(*self._keepers, return_exceptions=True)

    async def _keep(self, core: int) -> None:
        delay = 0.25
        while True:
            try:
                started, cause = await self._run_actor(core)
            except OSError as error:
                started, cause = False, str(error)
            log.warning("core %d: %s", core, cause)
            if started:
                self._listener.on_death(core, cause)
                delay = 0.25
            else:
                self._failure = f"no actor can start: {cause}"
                self._listener.on_pool_change()
                await asyncio.sleep(delay := min(2 * delay, _LONGEST_RETRY))

    async def _run_actor(self, core: int) -> tuple[bool, str]:
        """Returns whether it ever was ready, and how it ended."""
        process = await asyncio.create_subprocess_exec(
            *python_module("actors"),
            stdin=PIPE,
            stdout=PIPE,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the daemon alone.
        )
        self._actors[core] = actor = Actor(process)
        try:
            assert process.stdout
            decoder = Decoder()
            while data := await process.stdout.read(1 << 20):
                for message in decoder.feed(data):
                    self._receive(core, actor, message)
            await process.wait()
        except ProtocolError as error:
            log.error("core %d: %s", core, error)
        except Exception:
            log.exception("core %d: a message could not be handled", core)
        finally:
            actor.idle = False
            actor.kill()
            code = await process.wait()
            del self._actors[core]
        return actor.started, _describe_exit(code)

    def _receive(self, core: int, actor: Actor, message: Message) -> None:
        match message:
            case Compiling():
                actor.compiling = True
            case Idle():
                actor.compiling, actor.started, actor.idle = False, True, True
                self._failure = None
                if actor.deadline:
                    actor.deadline.cancel()
            case _:
                self._listener.on_message(core, message)
                return
        self._listener.on_pool_change()
