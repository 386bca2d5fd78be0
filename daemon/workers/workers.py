"""All cores of a daemon: its own, and those of its cluster.

Under `cores = 0` it has one actor of its own all the same. That reads, simplifies and proves, and
searches only while there is no remote one.
"""

from ...protocol.limits import MAX_CORES
from ...protocol.messages.wire import Message
from ..config import Config
from .cluster import Cluster
from .pool import ActorListener, Numbers, Pool


class Workers:
    def __init__(self, cores: int, config: Config, listener: ActorListener) -> None:
        numbers = Numbers(cores)
        self.own = Pool(cores, config, listener, numbers)
        self.cluster = Cluster(config, numbers, listener) if config.cluster else None
        self._remote = self.cluster.actors if self.cluster else {}
        self._prefers_remote = config.cores == 0

    @property
    def has_remote(self) -> bool:
        return bool(self._remote)

    @property
    def searches_here(self) -> bool:
        return not (self._prefers_remote and self._remote)

    @property
    def cores(self) -> int:
        return self.own.cores * self.searches_here + len(self._remote)

    @property
    def most(self) -> int:
        """How many it may come to have."""
        return MAX_CORES if self.cluster else self.cores

    @property
    def numbers(self) -> list[int]:
        return sorted((*self.own.numbers, *self._remote))

    def is_remote(self, core: int) -> bool:
        return core in self._remote

    def host_of(self, core: int) -> str:
        return self._remote[core].host if core in self._remote else ""

    def take(self, may_be_own: bool, may_be_remote: bool) -> int | None:
        """An idle core, if there is one. The listener hears when it is gone."""
        core = self.own.take(may_be_spare=False) if may_be_own else None
        if core is None and may_be_remote and self.cluster:
            core = self.cluster.take()
            may_be_own &= not self.cluster.returning  # A deterministic job would keep the spare.
        return self.own.take() if core is None and may_be_own else core

    def send(self, core: int, *messages: Message) -> None:
        self._place_of(core).send(core, *messages)

    def give_back(self, core: int, patiently: bool) -> None:
        self._place_of(core).give_back(core, patiently)

    def memory_of(self, core: int) -> int:
        return self._place_of(core).memory_of(core)

    def activity_of(self, core: int) -> str:
        return self._place_of(core).activity_of(core)

    async def close(self) -> None:
        if self.cluster:
            await self.cluster.close()
        await self.own.close()

    def _place_of(self, core: int) -> Pool | Cluster:
        return self.cluster if self.cluster and core in self._remote else self.own
