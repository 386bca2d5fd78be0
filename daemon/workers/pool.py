"""The actor processes: starting them, talking to them, and replacing those that die or hang."""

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
from .health import Health, private_bytes, resident_bytes
from .process import Child, Death

log = logging.getLogger(__name__)

_FIRST_RETRY, _LONGEST_RETRY = 0.1, 10.0
_MOST_KILLS_AT_START = 8  # Fewer may well have a cause that passes.
_LINGER = 10.0  # How long spare actors stay that are no longer needed.


class Numbers:
    """Those for cores that come and go, from `first` on."""

    def __init__(self, first: int) -> None:
        self._free = list(range(first, MAX_CORES))  # A heap.

    def take(self) -> int | None:
        return heappop(self._free) if self._free else None

    def give_back(self, number: int) -> None:
        heappush(self._free, number)


class ActorListener(Protocol):
    def on_pool_change(self) -> None: ...
    def on_message(self, core: int, message: Message) -> None: ...
    def on_gone(self, core: int, death: Death | None) -> None: ...


class Actor(Child):
    """One core's process. It goes from starting to idle, and then between idle and taken."""

    def __init__(self, process: Process, name: str) -> None:
        super().__init__(process, name)
        self.health = Health(process.pid)
        self.compiling = self.started = self.idle = self.has_all_kernels = False
        self.is_returning = False  # It was told to rest, and has not yet.
        self.idle_bytes = 0  # Its private memory when it last had no job.

    def kill(self, death: Death | None = None) -> None:
        self.idle = False
        super().kill(death)

    def _note_life(self) -> None:
        self.health.hear()

    def _note_end(self) -> None:
        self.idle = False


class Pool:
    """With `relays`, it works for a daemon elsewhere, and awaits that after reading from a core."""

    def __init__(
        self,
        cores: int,
        config: Config,
        listener: ActorListener,
        numbers: Numbers | None = None,
        relays: Callable[[int], Awaitable[None]] | None = None,
    ) -> None:
        self.cores = cores
        self._patience, self._listener = config.hang_seconds, listener
        self._numbers, self._relays = numbers or Numbers(cores), relays
        self.command = [*python_module("actors"), dialect(), *([RELAYED] if relays else [])]
        self._actors: dict[int, Actor] = {}
        self._failure: str | None = None
        self._all_are_needed = asyncio.Event()
        if not config.starts_lazily:
            self._all_are_needed.set()
        self._keepers = {core: asyncio.create_task(self._keep(core)) for core in range(cores)}
        self._spares = 0
        self._thinning: asyncio.TimerHandle | None = None

    @property
    def numbers(self) -> list[int]:
        """Of its cores, with the spare ones."""
        return list(self._keepers)

    @property
    def ready(self) -> int:
        return sum(actor.started for core, actor in self._actors.items() if core < self.cores)

    @property
    def compiling(self) -> bool:
        return any(actor.compiling for actor in self._actors.values())

    @property
    def has_all_kernels(self) -> bool:
        started = [actor for actor in self._actors.values() if actor.started]
        return bool(started) and all(actor.has_all_kernels for actor in started)

    @property
    def trouble(self) -> str | None:
        """Why no actor can start, if that is so."""
        return self._failure if self._failure and not self.ready else None

    @property
    def room(self) -> int:
        """How many more actors may work. Spare ones that only linger do not add to it."""
        at_work = sum(actor.started and not actor.idle for actor in self._actors.values())
        return self.cores + self._spares - at_work

    def take(self, may_be_spare: bool = True) -> int | None:
        """Any actor counts as spare once there is one at work for each core."""
        for core in self._keepers:
            if (actor := self._actors.get(core)) and actor.idle:
                if self.room <= (0 if may_be_spare else self._spares):
                    break
                actor.idle = False
                return core
        return None

    def set_spares(self, spares: int) -> None:
        """Keep so many actors beyond its cores."""
        self._spares = spares
        while len(self._keepers) < self.cores + spares and (core := self._numbers.take()):
            self._keepers[core] = asyncio.create_task(self._keep(core))
        if len(self._keepers) > self.cores + spares and not self._thinning:
            self._thinning = asyncio.get_running_loop().call_later(_LINGER, self._thin_out)

    def send(self, core: int, *messages: Message) -> None:
        self._actors[core].send(*messages)

    def write(self, core: int, data: bytes) -> None:
        self._actors[core].write(data)

    def occupy(self, core: int) -> None:
        self._actors[core].idle = False

    def give_back(self, core: int, patiently: bool) -> None:
        """The core is idle again once its actor has stopped."""
        actor = self._actors[core]
        if not actor.is_returning:
            actor.send(Rest())
        actor.is_returning, actor.health.is_hurried = True, not patiently

    def kill(self, core: int, death: Death) -> None:
        if actor := self._actors.get(core):
            actor.kill(death)

    def growth_of(self, core: int) -> int:
        """The memory that its actor has taken since it was idle."""
        actor = self._actors.get(core)
        return max(private_bytes(actor.process.pid) - actor.idle_bytes, 0) if actor else 0

    def memory_of(self, core: int) -> int:
        return resident_bytes(actor.process.pid) if (actor := self._actors.get(core)) else 0

    def activity_of(self, core: int) -> str:
        """Of a core that has no task."""
        if not (actor := self._actors.get(core)) or not actor.started:
            return "compiling" if actor and actor.compiling else "starting"
        return "idle" if actor.idle else "stopping"

    def tick(self, seconds: float) -> None:
        for actor in self._actors.values():
            if actor.compiling or (actor.started and not actor.idle):
                self._all_are_needed.set()
            if actor.started and not actor.has_all_kernels and not actor.is_returning:
                actor.send(Ping())
            if actor.idle or (actor.compiling and not actor.is_returning):
                continue
            actor.health.tick(seconds)
            if actor.health.is_hung(self._patience) and not actor.compiling:
                actor.kill(Death("hung, and was killed", False))
            elif actor.health.is_late:
                actor.kill(Death("was slow to stop, and was killed", False))
            elif actor.started and actor.health.take_ping():
                actor.send(Ping())

    async def close(self) -> None:
        if self._thinning:
            self._thinning.cancel()
        for keeper in (keepers := list(self._keepers.values())):
            keeper.cancel()
        await asyncio.gather(*keepers, return_exceptions=True)

    def _thin_out(self) -> None:
        self._thinning = None
        idle = [core for core, actor in self._actors.items() if actor.idle and core >= self.cores]
        for core in idle[: max(len(self._keepers) - self.cores - self._spares, 0)]:
            self._actors[core].idle = False
            self._keepers[core].add_done_callback(lambda _, core=core: self._forget(core))
            self._keepers[core].cancel()
        self.set_spares(self._spares)

    def _forget(self, core: int) -> None:
        del self._keepers[core]
        self._numbers.give_back(core)
        self._listener.on_pool_change()

    async def _keep(self, core: int) -> None:
        if core:
            await self._all_are_needed.wait()
        failures = 0
        while True:
            try:
                started, death = await self._run_actor(core)
            except OSError as error:
                started, death = False, Death(f"could not be run: {error}", True)
            log.warning("core %d: its actor %s", core, death.cause)
            failures = 0 if started else failures + 1
            if started:
                self._listener.on_gone(core, death)
            elif death.is_crash or failures >= _MOST_KILLS_AT_START:
                self._failure = f"no actor can start: the last {death.cause}"
                await asyncio.sleep(min(_FIRST_RETRY * 2 ** min(failures, 10), _LONGEST_RETRY))

    async def _run_actor(self, core: int) -> tuple[bool, Death]:
        """Returns whether it ever was ready, and how it ended."""
        self._actors[core] = actor = await Actor.start(self.command, f"core {core}")
        room = self._relays and partial(self._relays, core)
        try:
            death = await actor.listen(partial(self._receive, core, actor), room)
        finally:
            del self._actors[core]
        return actor.started, death

    def _receive(self, core: int, actor: Actor, message: Message) -> None:
        match message:
            case Ping():
                actor.has_all_kernels = message.has_all_kernels
            case Compiling():
                actor.compiling = message.is_waiting
                if actor.started and not actor.idle:
                    self._listener.on_message(core, message)
            case Idle():
                actor.has_all_kernels, actor.is_returning = message.has_all_kernels, False
                actor.idle_bytes = private_bytes(actor.process.pid)
                actor.compiling, actor.started, actor.idle = False, True, not actor.death
                actor.health.is_hurried, actor.last_words, self._failure = False, "", None
                self._listener.on_gone(core, None)
                self._listener.on_pool_change()
            case _:
                self._listener.on_message(core, message)
