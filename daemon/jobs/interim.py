"""What a job has found so far, on its way into the store and to the clients that follow it."""

import asyncio
import time
from collections.abc import Callable, Coroutine, Iterable

from ...protocol.messages.jobs import Improved
from ...protocol.messages.wire import Message
from ..search.events import Interim
from .record import Record

_STORE_EVERY = 1.0  # Seconds.


def _bounds_of(record: Record) -> Improved:
    return Improved(record.variables, record.lower_bound or 0, record.cost, record.model)


class InterimKeeper:
    """Puts each finding into the record. `store` saves that, and takes whether to sync."""

    def __init__(
        self,
        record: Record,
        followers: Iterable[Callable[[Message], object]],
        store: Callable[[bool], Coroutine[None, None, bool]],
    ) -> None:
        self._record, self._followers, self._store = record, followers, store
        self._is_stored = True
        self._next_store = 0.0
        self._storing: asyncio.Task[bool] | None = None

    def take(self, interim: Interim) -> None:
        has_new_model = interim.cost != self._record.cost
        self._record.interim = interim
        self._is_stored = False
        for send in self._followers if has_new_model else ():
            send(_bounds_of(self._record))

    def tick(self) -> None:
        """Let new findings outlast the daemon, if that is due. Checkpoints may be far apart."""
        is_due = time.monotonic() >= self._next_store and (
            not self._storing or self._storing.done()
        )
        if is_due and not self._is_stored and not self._record.has_ended:
            self._is_stored = True
            self._next_store = time.monotonic() + _STORE_EVERY
            self._storing = asyncio.create_task(self._store(False))

    async def make_last(self) -> None:
        """Let all findings outlast a power cut, as those of a checkpoint must."""
        record = self._record
        if not record.has_ended and (record.lower_bound is not None or record.subset is not None):
            await self._store(True)


class BoundsFeed:
    """Passes a job's news on to one client. Bounds that `send` refuses are sent again later."""

    def __init__(self, record: Record, send: Callable[[Message], bool]) -> None:
        self._record, self._send = record, send
        self._cost: int | None = None  # As the client knows them.
        self._lower_bound: int | None = None

    def offer(self, message: Message) -> None:
        if self._send(message) and isinstance(message, Improved):
            self._cost, self._lower_bound = message.cost, message.lower_bound

    def catch_up(self) -> None:
        record = self._record
        if record.lower_bound is None or record.has_ended:
            return
        bounds = _bounds_of(record)
        if record.cost != self._cost:
            self.offer(bounds)
        elif record.lower_bound != self._lower_bound:
            bounds.model = None
            self.offer(bounds)
