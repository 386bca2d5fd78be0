"""The remote actors, as the bridge tells of them. remote/ has the other ends."""

import asyncio
import json
import logging
from dataclasses import asdict, dataclass, field
from functools import partial
from heapq import heappop, heappush
from itertools import groupby

from ...protocol.messages import relay, tasks
from ...protocol.messages.wire import Decoder, Message, encode
from ...protocol.system.machine import python_module
from ..config import Config
from .pool import ActorListener
from .process import ChildProcess, Death, cancel_all

log = logging.getLogger(__name__)

_FIRST_RETRY, _LONGEST_RETRY = 1.0, 15.0
_START_PATIENCE = 60.0  # Importing Dask can be slow.


@dataclass
class ActorProxy:
    """Stands in for a remote actor's ActorProcess."""

    number: int
    id: int  # As the bridge knows it.
    host: str
    bridge: ChildProcess
    decoder: Decoder = field(default_factory=lambda: Decoder(limit=relay.LONGEST))
    memory: int = 0
    is_idle: bool = False
    is_returning: bool = False  # It was given back, and is not yet idle.

    def send(self, *messages: Message) -> None:
        wrapped = []
        for needs_files, group in groupby(messages, lambda each: isinstance(each, tasks.Search)):
            if needs_files:
                wrapped += map(self._assignment, group)
            else:
                wrapped.append(relay.Relayed(self.id, b"".join(map(encode, group))))
        self.bridge.send(*wrapped)

    def give_back(self, patiently: bool) -> None:
        self.is_returning = True
        self.bridge.send(relay.Release(self.id, patiently))

    def _assignment(self, order: Message) -> relay.Assign:
        assert isinstance(order, tasks.Search)
        names = filter(None, [*(order.files or ()), order.snapshot])
        return relay.Assign(self.id, encode(order), order.folder, dict.fromkeys(names, ""))


class Cluster:
    """Keeps a bridge running. It never gives up, since the scheduler may come back."""

    def __init__(self, config: Config, free_numbers: list[int], listener: ActorListener) -> None:
        self._config = config
        self._free_numbers = free_numbers
        self._listener = listener
        self.actors: dict[int, ActorProxy] = {}
        self._by_id: dict[int, ActorProxy] = {}
        self.state = relay.ClusterState(False)
        self._patience = 0.0
        self._task = asyncio.create_task(self._keep())

    def take(self) -> int | None:
        for proxy in self.actors.values():
            if proxy.is_idle:
                proxy.is_idle = False
                return proxy.number
        return None

    async def close(self) -> None:
        await cancel_all([self._task])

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
            for proxy in list(self.actors.values()):
                self._end(proxy, Death("was lost with its cluster", is_departure=True))
            await asyncio.sleep(pause)

    async def _run_bridge(self) -> str:
        command = [*python_module("remote"), tasks.dialect(), json.dumps(asdict(self._config))]
        bridge = await ChildProcess.start(command, "cluster")
        self._patience = _START_PATIENCE
        beating = asyncio.create_task(self._beat(bridge))
        try:
            return (await bridge.listen(partial(self._receive, bridge))).cause
        finally:
            beating.cancel()

    async def _beat(self, bridge: ChildProcess) -> None:
        while self._patience >= 0:
            bridge.send(relay.Beat())
            await asyncio.sleep(relay.BEAT)
            self._patience -= relay.BEAT
        bridge.kill(Death("hung, and was killed"))

    def _receive(self, bridge: ChildProcess, message: Message) -> None:
        self._patience = self._config.hang_seconds + 2 * relay.BEAT
        match message:
            case relay.Relayed() if proxy := self._by_id.get(message.actor):
                for each in proxy.decoder.feed(message.data):
                    self._hear(proxy, each)
            case relay.Joined() if self._free_numbers:
                proxy = ActorProxy(heappop(self._free_numbers), message.actor, message.host, bridge)
                self.actors[proxy.number] = self._by_id[proxy.id] = proxy
                self._hear(proxy, tasks.Idle())
            case relay.Died() if proxy := self._by_id.get(message.actor):
                cause = f"on {proxy.host} {message.cause}"
                self._end(proxy, Death(cause, message.is_crash, message.is_departure))
            case relay.ClusterState() if message.is_connected or message.trouble:
                self._note(message)

    def _hear(self, proxy: ActorProxy, message: Message) -> None:
        if isinstance(message, tasks.Idle):
            proxy.is_idle = True
            proxy.is_returning = False
            self._listener.on_gone(proxy.number, None)
        else:
            self._listener.on_message(proxy.number, message)

    def _note(self, state: relay.ClusterState) -> None:
        if state.trouble and state.trouble != self.state.trouble:
            log.warning("cluster: %s", state.trouble)
        if state.is_connected and not self.state.is_connected:
            log.info("cluster: connected to %s", self._config.cluster)
        self.state = state
        for proxy in self.actors.values():
            proxy.memory = (state.memory or {}).get(proxy.id, 0)

    def _end(self, proxy: ActorProxy, death: Death) -> None:
        log.warning("core %d: its actor %s", proxy.number, death.cause)
        self._listener.on_gone(proxy.number, death)
        del self.actors[proxy.number], self._by_id[proxy.id]
        heappush(self._free_numbers, proxy.number)
