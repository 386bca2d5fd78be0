"""All actors of a daemon: its own, and those of its cluster."""

from ...protocol.limits import MAX_CORES
from ...protocol.messages.views import Core
from ...protocol.messages.wire import Message
from ..config import Config
from .cluster import ActorProxy, Cluster
from .pool import ActorListener, ActorPool, ActorProcess


class Workers:
    """The actors by their numbers, wherever they run.

    Under `cores = 0` there is one on this machine all the same. That reads, simplifies and proves,
    and searches only while there is no remote one.
    """

    def __init__(self, cores: int, config: Config, listener: ActorListener) -> None:
        self.own = ActorPool(cores, config, listener)
        self.cluster = Cluster(config, self.own.free_numbers, listener) if config.cluster else None
        self.remote = self.cluster.actors if self.cluster else {}
        self._prefers_remote = config.cores == 0

    @property
    def searches_here(self) -> bool:
        return not (self._prefers_remote and self.remote)

    @property
    def cores(self) -> int:
        return len(self.remote) + (self.own.cores if self.searches_here else 0)

    @property
    def most(self) -> int:
        """How many cores it may come to have."""
        return MAX_CORES if self.cluster else self.cores

    def is_remote(self, actor: int) -> bool:
        return actor in self.remote

    def take(self, may_be_own: bool, may_be_remote: bool) -> int | None:
        """Take an idle actor, if there is one. The listener hears when it is gone."""
        actor = self.own.take(may_be_spare=False) if may_be_own else None
        if actor is None and may_be_remote and self.cluster:
            actor = self.cluster.take()
            if any(proxy.is_returning for proxy in self.remote.values()):
                return actor  # It waits for that one, since a deterministic job would keep a spare.
        return self.own.take() if actor is None and may_be_own else actor

    def send(self, actor: int, *messages: Message) -> None:
        self._actor(actor).send(*messages)

    def give_back(self, actor: int, patiently: bool) -> None:
        """Tell an actor to rest, once for each time that it was taken."""
        self._actor(actor).give_back(patiently)

    def memory_of(self, actor: int) -> int:
        found = self.remote.get(actor) or self.own.actors.get(actor)
        return found.memory if found else 0

    def view_of(self, actor: int) -> Core:
        """The view of an actor that has no task."""
        process = self.own.actors.get(actor)
        if actor in self.remote or (process and process.has_started):
            activity = "idle" if self._actor(actor).is_idle else "stopping"
        else:
            activity = "compiling" if process and process.is_compiling else "starting"
        size = self.memory_of(actor)
        return Core(actor, activity, {"memory": size} if size else {})

    async def close(self) -> None:
        if self.cluster:
            await self.cluster.close()
        await self.own.close()

    def _actor(self, actor: int) -> ActorProcess | ActorProxy:
        return self.remote.get(actor) or self.own.actors[actor]
