"""What a run needs of the daemon's workers."""

from typing import Protocol

from ...protocol.messages.jobs import Submit
from ...protocol.messages.wire import Message


class ActorPipes(Protocol):
    """The way to actors, by their numbers."""

    def is_remote(self, actor: int, /) -> bool: ...
    def send(self, actor: int, /, *messages: Message) -> None: ...
    def give_back(self, actor: int, /, patiently: bool) -> None: ...


class ActorSupply(ActorPipes, Protocol):
    """All actors of a daemon: how many it has cores for now, and the most that it may come to."""

    @property
    def cores(self) -> int: ...
    @property
    def most(self) -> int: ...


def most_actors(request: Submit, workers: ActorSupply) -> int:
    wanted = request.cores or workers.most
    return wanted if request.deterministic else min(wanted, workers.most)
