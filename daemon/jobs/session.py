"""A session as a job: it asks for cores only in hard calls, and between them parks its actors."""

import asyncio
from collections.abc import Callable
from math import inf

from ...protocol.messages.jobs import QUEUED
from ...protocol.messages.session import NewClauses
from ...protocol.messages.wire import Message
from ...protocol.records import CALLER
from ..run.session import SessionRun
from ..scheduling.scheduler import Claim, turn_of
from .checkpointing import CheckpointTimer
from .job import Job, Services
from .record import Record

# Its claim outlasts a hard call by so many seconds. Those often come in a row, and another job
# that took the cores in each gap would cost both their solvers.
_LINGER = 0.3
_BYTES_PER_CLAUSE = 16


class SessionJob(Job):
    """A job whose caller searches too, and so takes one core of its share.

    A parked actor keeps its solver for the next call, until another job needs it.
    `send` passes a message to the caller.
    """

    def __init__(
        self, record: Record, services: Services, send: Callable[[Message], object]
    ) -> None:
        super().__init__(record, services, is_new=True)
        self._session = self.run = SessionRun(record, self._files.folder, services.workers, send)
        self._timer = CheckpointTimer(self.run, interval=inf)
        self._running = asyncio.create_task(self._come_to_rest())
        self._lingering: asyncio.TimerHandle | None = None

    @property
    def is_running(self) -> bool:
        """Whether it is open and not paused: its caller may be at work, with or without cores."""
        return self.record.state == QUEUED

    @property
    def parked(self) -> list[int]:
        return [] if self.cores else list(self.actors)

    def claim(self) -> Claim | None:
        if not self.cores:
            return None
        request = self.record.request
        most = min(request.cores or self._services.workers.most, self._limits.cores + 1)
        turn = turn_of(self._session.statistics.seconds)
        return Claim(most, request.priority, turn, is_awaited=True)

    def lacks(self, share: int) -> bool:
        return self.can_grow and self._session.open_call is not None and self.cores < share

    def can_spare(self, actor: int) -> bool:
        return actor in self.actors

    def shrink_to(self, cores: int, for_good: bool) -> None:
        while self.actors and (for_good or self.cores > cores):
            self.give_up(list(self.actors)[-1])

    def hear_caller(self, message: Message) -> None:
        if self.is_ending:
            return
        if isinstance(message, NewClauses):
            self.clauses += len(message.numbers) // _BYTES_PER_CLAUSE
        self.on_message(CALLER, message)
        self._services.event_log.changes.touch(self.record.id)  # The views show its calls.

    def on_message(self, actor: int, message: Message) -> None:
        call_before = self._session.open_call
        super().on_message(actor, message)
        if self._session.open_call != call_before:
            self.reconsider()

    def reconsider(self) -> None:
        """Claim cores at once in a hard call, and give them up soon after."""
        if self._lingering:
            self._lingering.cancel()
        if self._session.open_call is not None:
            self._hold_cores(self.record.state == QUEUED)
        else:
            loop = asyncio.get_running_loop()
            self._lingering = loop.call_later(_LINGER, self._hold_cores, False)
            self._hold_cores(self._session.holds_cores)

    def pause(self, reason: str | None = None) -> None:
        """Leave the caller to search alone, until it is resumed."""
        self._mark_paused(reason)
        self.shrink_to(0, for_good=True)
        self._hold_cores(False)

    async def rested_or_resumed(self) -> None:
        """Return at once, since it has no checkpoint to write."""

    def _hold_cores(self, holds: bool) -> None:
        self._session.holds_cores = holds
        if not self.is_ending:
            self._changed()
