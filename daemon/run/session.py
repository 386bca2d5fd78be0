"""The one run of a session, which lasts as long as its job."""

from collections.abc import Callable
from pathlib import Path

from ...protocol.messages import session
from ...protocol.messages.wire import Message
from ...protocol.records import CALLER
from ..jobs.record import Record
from .interfaces import ActorSupply
from .run import Run


class _WithCaller:
    """The daemon's actors, and under the number CALLER the way to the session's program."""

    def __init__(self, workers: ActorSupply, send: Callable[[Message], object]) -> None:
        self._workers = workers
        self._send_to_caller = send
        self.is_remote = workers.is_remote
        self.give_back = workers.give_back

    def send(self, actor: int, /, *messages: Message) -> None:
        if actor != CALLER:
            self._workers.send(actor, *messages)
            return
        for message in messages:
            self._send_to_caller(message)


class SessionRun(Run):
    """A run whose clock goes only in hard calls. Between them its actors wait, and cost no core."""

    def __init__(
        self, record: Record, folder: Path, workers: ActorSupply, send: Callable[[Message], object]
    ) -> None:
        super().__init__(record, folder, workers)
        self._pipes = _WithCaller(workers, send)
        self.has_started = True
        self.open_call: int | None = None
        self.holds_cores = False

    @property
    def width(self) -> int:
        """How many cores it keeps busy, with that of its caller."""
        return len(self.working) + 1 if self.holds_cores and not self.is_stopped else 0

    @property
    def _is_timed(self) -> bool:
        return self.open_call is not None and not self.is_stopped

    def _hear(self, actor: int, message: Message) -> None:
        super()._hear(actor, message)
        match message:
            case session.Call():
                self.open_call = message.number
                self.statistics.sums["hard_calls"] += 1
            case session.CallEnded(number=self.open_call):
                self.open_call = None
            case session.CallAnswered(number=self.open_call) if actor not in self.leaving:
                self.open_call = None
            case _:
                return
        self.statistics.set_clock(self._is_timed)
