"""The actor processes on this machine: starting them, and replacing those that die or hang."""

import asyncio
import logging
from asyncio.subprocess import Process
from collections.abc import Awaitable, Callable
from functools import partial
from heapq import heappop, heappush
from typing import Protocol

from ...protocol.limits import MAX_CORES
from ...protocol.messages.tasks import RELAYED, Compiling, Idle, Ping, Rest, dialect
from ...protocol.messages.wire import Message
from ...protocol.system.machine import python_module
from ..config import Config
from .health import Health, resident_bytes
from .process import ChildProcess, Death, cancel_all

log = logging.getLogger(__name__)

_FIRST_RETRY, _LONGEST_RETRY = 0.1, 10.0
_MOST_KILLS_AT_START = 8  # Fewer may well have a cause that passes.
_LINGER = 10.0  # How long spare actors stay that are no longer needed.


class ActorListener(Protocol):
    """Hears the actors. `on_gone` is called whenever one has become idle, or has died."""

    def on_message(self, actor: int, /, message: Message) -> None: ...
    def on_gone(self, actor: int, death: Death | None) -> None: ...


class ActorProcess(ChildProcess):
    """One actor. It goes from starting to idle, and then between idle and taken."""

    def __init__(self, process: Process, name: str) -> None:
        super().__init__(process, name)
        self._health = Health(process.pid)
        self.has_started = self.is_idle = self.is_compiling = self.has_all_kernels = False
        self._is_returning = False  # It was told to rest, and has not yet.
        self._idle_bytes = 0  # Its private memory when it last had no job.

    @property
    def memory(self) -> int:
        return resident_bytes(self.process.pid)

    @property
    def growth(self) -> int:
        """The memory that it has taken since it was idle."""
        return max(resident_bytes(self.process.pid, with_files=False) - self._idle_bytes, 0)

    @property
    def is_at_work(self) -> bool:
        return self.has_started and not self.is_idle

    def give_back(self, patiently: bool) -> None:
        self.send(Rest())
        self._is_returning = True
        self._health.is_hurried = not patiently

    def note_idle(self, message: Idle) -> None:
        self.has_started = True
        self.is_idle = not self.death
        self.has_all_kernels = message.has_all_kernels
        self.is_compiling = self._is_returning = self._health.is_hurried = False
        self._idle_bytes = resident_bytes(self.process.pid, with_files=False)
        self.last_words = ""

    def tick(self, seconds: float, patience: float) -> None:
        """Ping it if it is silent or lacks kernels, and kill it if it hangs."""
        if self.has_started and not self.has_all_kernels and not self._is_returning:
            self.send(Ping())
        if self.is_idle or (self.is_compiling and not self._is_returning):
            return
        self._health.tick(seconds)
        if self._health.is_hung(patience) and not self.is_compiling:
            self.kill(Death("hung, and was killed"))
        elif self._health.is_late:
            self.kill(Death("was slow to stop, and was killed"))
        elif self.has_started and self._health.take_ping():
            self.send(Ping())

    def _note_life(self) -> None:
        self._health.hear()

    def _note_end(self) -> None:
        self.is_idle = False


class ActorPool:
    """Keeps an actor running for each core, and spare ones on request.

    With `relay_room`, it works for a daemon elsewhere, and awaits that after reading from an actor.
    """

    def __init__(
        self,
        cores: int,
        config: Config,
        listener: ActorListener,
        relay_room: Callable[[int], Awaitable[None]] | None = None,
    ) -> None:
        self.cores = cores
        self._patience = config.hang_seconds
        self._listener = listener
        self._relay_room = relay_room
        self.dialect = dialect()
        self.command = [*python_module("actors"), self.dialect, *([RELAYED] if relay_room else [])]
        self.actors: dict[int, ActorProcess] = {}
        self.free_numbers = list(range(cores, MAX_CORES))  # A heap, for spare and remote actors.
        self._failure: str | None = None
        self._all_are_needed = asyncio.Event()
        if not config.starts_lazily:
            self._all_are_needed.set()
        self._tasks = {actor: asyncio.create_task(self._keep(actor)) for actor in range(cores)}
        self._spares = 0
        self._thinning: asyncio.TimerHandle | None = None

    @property
    def numbers(self) -> list[int]:
        """Those of its actors, with the spare ones and those that are yet to start."""
        return list(self._tasks)

    @property
    def ready(self) -> int:
        return sum(each.has_started for actor, each in self.actors.items() if actor < self.cores)

    @property
    def is_compiling(self) -> bool:
        return any(process.is_compiling for process in self.actors.values())

    @property
    def has_all_kernels(self) -> bool:
        started = [process for process in self.actors.values() if process.has_started]
        return bool(started) and all(process.has_all_kernels for process in started)

    @property
    def trouble(self) -> str | None:
        """Why no actor can start, if that is so."""
        return self._failure if self._failure and not self.ready else None

    @property
    def room(self) -> int:
        """How many more actors may work. Spare ones that only linger do not add to it."""
        return self.cores + self._spares - sum(each.is_at_work for each in self.actors.values())

    def take(self, may_be_spare: bool = True) -> int | None:
        """Take an idle actor. Any counts as spare once there is one at work for each core."""
        if self.room > (0 if may_be_spare else self._spares):
            for actor in self._tasks:
                if (process := self.actors.get(actor)) and process.is_idle:
                    process.is_idle = False
                    return actor
        return None

    def set_spares(self, spares: int) -> None:
        """Keep so many actors beyond its cores."""
        self._spares = spares
        while len(self._tasks) < self.cores + spares and self.free_numbers:
            actor = heappop(self.free_numbers)
            self._tasks[actor] = asyncio.create_task(self._keep(actor))
        if len(self._tasks) > self.cores + spares and not self._thinning:
            self._thinning = asyncio.get_running_loop().call_later(_LINGER, self._thin_out)

    def tick(self, seconds: float) -> None:
        for process in self.actors.values():
            if process.is_compiling or process.is_at_work:
                self._all_are_needed.set()
            process.tick(seconds, self._patience)

    async def close(self) -> None:
        if self._thinning:
            self._thinning.cancel()
        await cancel_all(self._tasks.values())

    def _thin_out(self) -> None:
        self._thinning = None
        surplus = max(len(self._tasks) - self.cores - self._spares, 0)
        idle = [actor for actor, process in self.actors.items() if process.is_idle]
        for actor in [actor for actor in idle if actor >= self.cores][:surplus]:
            self.actors[actor].is_idle = False
            self._tasks[actor].add_done_callback(lambda _, actor=actor: self._forget(actor))
            self._tasks[actor].cancel()
        self.set_spares(self._spares)

    def _forget(self, actor: int) -> None:
        del self._tasks[actor]
        heappush(self.free_numbers, actor)
        self.set_spares(self._spares)

    async def _keep(self, actor: int) -> None:
        """Run one process after another under this number."""
        if actor:
            await self._all_are_needed.wait()
        failures = 0
        while True:
            has_started, death = await self._run_process(actor)
            log.warning("core %d: its actor %s", actor, death.cause)
            failures = 0 if has_started else failures + 1
            if has_started:
                self._listener.on_gone(actor, death)
            elif death.is_crash or failures >= _MOST_KILLS_AT_START:
                self._failure = f"no actor can start: the last {death.cause}"
                await asyncio.sleep(min(_FIRST_RETRY * 2 ** min(failures, 10), _LONGEST_RETRY))

    async def _run_process(self, actor: int) -> tuple[bool, Death]:
        """Return whether it ever was ready, and how it ended."""
        room = partial(self._relay_room, actor) if self._relay_room else None
        try:
            self.actors[actor] = process = await ActorProcess.start(self.command, f"core {actor}")
            death = await process.listen(partial(self._receive, actor, process), room)
            return process.has_started, death
        except OSError as error:
            return False, Death(f"could not be run: {error}", is_crash=True)
        finally:
            self.actors.pop(actor, None)

    def _receive(self, actor: int, process: ActorProcess, message: Message) -> None:
        match message:
            case Ping():
                process.has_all_kernels = message.has_all_kernels
            case Compiling():
                process.is_compiling = message.is_waiting
                if process.is_at_work:
                    self._listener.on_message(actor, message)
            case Idle():
                process.note_idle(message)
                self._failure = None
                self._listener.on_gone(actor, None)
            case _:
                self._listener.on_message(actor, message)
