"""The remote actors, as the bridge tells of them. remote/ has the other ends."""

import asyncio
import json
import logging
from dataclasses import asdict, dataclass, field

from ...protocol.messages import relay, tasks
from ...protocol.messages.wire import Decoder, Message, encode
from ...protocol.system.machine import python_module
from ..config import Config
from .pool import ActorListener, Numbers
from .process import Child, Death

log = logging.getLogger(__name__)

_FIRST_RETRY, _LONGEST_RETRY = 1.0, 15.0
_START_PATIENCE = 60.0  # Importing Dask can be slow.


@dataclass
class _Actor:
    number: int  # The bridge's.
    host: str
    decoder: Decoder = field(default_factory=lambda: Decoder(limit=relay.LONGEST))


class Cluster:
    """It never gives up: the scheduler may come back."""

    def __init__(self, config: Config, numbers: Numbers, listener: ActorListener) -> None:
        self._config, self._numbers, self._listener = config, numbers, listener
        self.actors: dict[int, _Actor] = {}  # By core.
        self._cores: dict[int, int] = {}  # By the actor's number.
        self._idle: dict[int, None] = {}
        self.returning: set[int] = set()  # Cores that were given back, and are not yet idle.
        self.state = relay.ClusterState(False)
        self._bridge: Child | None = None
        self._patience = 0.0
        self._keeper = asyncio.create_task(self._keep())

    def take(self) -> int | None:
        if (core := next(iter(self._idle), None)) is not None:
            del self._idle[core]
        return core

    def send(self, core: int, *messages: Message) -> None:
        number, plain, wrapped = self.actors[core].number, [], []
        for message in (*messages, None):
            if message and not isinstance(message, tasks.Search):
                plain.append(encode(message))
                continue
            if plain:
                wrapped.append(relay.Relayed(number, b"".join(plain)))
                plain.clear()
            if message:
                names = filter(None, (*(message.files or ()), message.snapshot))
                files = dict.fromkeys(names, "")
                wrapped.append(relay.Assign(number, encode(message), message.folder, files))
        self._tell(*wrapped)

    def give_back(self, core: int, patiently: bool) -> None:
        if core not in self.returning:
            self.returning.add(core)
            self._tell(relay.Release(self.actors[core].number, patiently))

    def memory_of(self, core: int) -> int:
        return (self.state.memory or {}).get(self.actors[core].number, 0)

    def activity_of(self, core: int) -> str:
        return "idle" if core in self._idle else "stopping"

    async def close(self) -> None:
        self._keeper.cancel()
        await asyncio.gather(self._keeper, return_exceptions=True)

    def _tell(self, *messages: Message) -> None:
        if self._bridge:
            self._bridge.send(*messages)

    async def _keep(self) -> None:
        pause = _FIRST_RETRY
        while True:
            try:
                cause = await self._run_bridge()
            except OSError as error:
                cause = f"could not be run: {error}"
            if self.state.is_connected or not self.state.trouble:
                self._note(relay.ClusterState(False, trouble=f"the bridge to it {cause}"))
            pause = _FIRST_RETRY if self.actors else min(2 * pause, _LONGEST_RETRY)
            for number in list(self._cores):
                self._end(number, Death("was lost with its cluster", False, True))
            await asyncio.sleep(pause)

    async def _run_bridge(self) -> str:
        command = [*python_module("remote"), tasks.dialect(), json.dumps(asdict(self._config))]
        self._bridge = bridge = await Child.start(command, "cluster")
        self._patience = _START_PATIENCE
        beating = asyncio.create_task(self._beat(bridge))
        try:
            return (await bridge.listen(self._receive)).cause
        finally:
            beating.cancel()
            self._bridge = None

    async def _beat(self, bridge: Child) -> None:
        while self._patience >= 0:
            bridge.send(relay.Beat())
            await asyncio.sleep(relay.BEAT)
            self._patience -= relay.BEAT
        bridge.kill(Death("hung, and was killed", False))

    def _receive(self, message: Message) -> None:
        self._patience = self._config.hang_seconds + 2 * relay.BEAT
        match message:
            case relay.Relayed() if (core := self._cores.get(message.actor)) is not None:
                for each in self.actors[core].decoder.feed(message.data):
                    self._hear(core, each)
            case relay.Joined() if (core := self._numbers.take()) is not None:
                self.actors[core] = _Actor(message.actor, message.host)
                self._cores[message.actor] = core
                self._hear(core, tasks.Idle())
            case relay.Ended() if message.actor in self._cores:
                cause = f"on {self.actors[self._cores[message.actor]].host} {message.cause}"
                self._end(message.actor, Death(cause, message.is_crash, message.is_departure))
            case relay.ClusterState() if message.is_connected or message.trouble:
                self._note(message)

    def _hear(self, core: int, message: Message) -> None:
        if isinstance(message, tasks.Idle):
            self._idle[core] = None
            self.returning.discard(core)
            self._listener.on_gone(core, None)
            self._listener.on_pool_change()
        else:
            self._listener.on_message(core, message)

    def _note(self, state: relay.ClusterState) -> None:
        if state.trouble and state.trouble != self.state.trouble:
            log.warning("cluster: %s", state.trouble)
        if state.is_connected and not self.state.is_connected:
            log.info("cluster: connected to %s", self._config.cluster)
        self.state = state

    def _end(self, number: int, death: Death) -> None:
        core = self._cores.pop(number)
        log.warning("core %d: its actor %s", core, death.cause)
        self._idle.pop(core, None)
        self._listener.on_gone(core, death)
        self.returning.discard(core)
        del self.actors[core]
        self._numbers.give_back(core)
        self._listener.on_pool_change()
