"""What all phases have in common: each takes an event, and gives commands."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from ....protocol.messages.wire import Message
from ...jobs.outcome import Outcome
from ...search.events import ActorJoined, ActorLeft
from ...storage.checkpoint import FormulaInfo
from ..context import RunContext
from ..updates import RunUpdate


@dataclass(frozen=True)
class Reported:
    """An actor has sent a message that still counts."""

    actor: int
    message: Message


PhaseEvent = ActorJoined | ActorLeft | Reported


class Phase(ABC):
    """One step on a job's way. When it begins, it hears of each actor as if that had joined."""

    name: str  # As clients are told.
    base: FormulaInfo | None = None  # What a checkpoint of this phase rests on, if it can have one.
    needs_local_actor = True  # Only one on the daemon's machine can read, simplify and prove.

    def __init__(self, context: RunContext) -> None:
        self.context = context

    @abstractmethod
    def handle(self, event: PhaseEvent) -> "list[PhaseCommand]": ...


@dataclass(frozen=True)
class Send:
    """Send an order or advice to an actor."""

    actor: int
    message: Message


# A Phase is the next one, an Outcome ends the job, and an update is passed on to the job.
PhaseCommand = Send | Phase | Outcome | RunUpdate
