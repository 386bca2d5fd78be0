"""An actor's queue of small items, cubes or queries, which the daemon keeps filled."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack

from ...protocol.messages import tasks
from ...protocol.messages.wire import Message
from ..tasks.search_task import CALL_TICKS, Baggage
from .meter import Meter
from .work import Work

SLICES_PER_REPORT = 5

Item = Iterator[Message | None]  # It yields at the end of each slice, until it is done.


class WorkQueue(ABC):
    """Results go out in batches, but before the queue runs dry."""

    def __init__(
        self, order: tasks.Search, meter: Meter, baggage: Baggage, solvers: ExitStack
    ) -> None:
        self._order, self._meter, self._baggage, self._solvers = order, meter, baggage, solvers
        self._slice_ticks = int(order.options["slice_ticks"])
        self._queue: deque[tuple[int, Item]] = deque()
        self._unreported, self._is_urgent = 0, False
        self._reported_at = baggage.worked
        self._set_up()

    @classmethod
    def serve(
        cls, order: tasks.Search, meter: Meter, baggage: Baggage, advice: deque[tasks.Advice]
    ) -> Work:
        baggage.pack(order)
        with ExitStack() as solvers:
            yield from cls(order, meter, baggage, solvers)._work(advice)

    @abstractmethod
    def _set_up(self) -> None:
        """Open the first solver. Those in `_solvers` are closed when the task ends."""

    @abstractmethod
    def follow(self, advice: tasks.Advice) -> None:
        """All but Withdraw."""

    @abstractmethod
    def take_results(self, ticks: int) -> Message: ...

    def add(self, number: int, item: Item, goes_first: bool = False) -> None:
        (self._queue.appendleft if goes_first else self._queue.append)((number, item))

    def note_result(self, is_urgent: bool = False) -> None:
        self._unreported += 1
        self._is_urgent |= is_urgent
        self._baggage.worked += CALL_TICKS
        self._meter.charge(CALL_TICKS)

    def _work(self, advice: deque[tasks.Advice]) -> Work:
        while True:
            while advice:
                self._obey(advice.popleft())
            if not self._queue and not self._unreported:
                yield tasks.Waiting()
                continue
            news = self._work_for_a_slice()
            ticks = self._baggage.worked - self._reported_at
            is_due = self._is_urgent or ticks >= SLICES_PER_REPORT * self._slice_ticks
            is_due |= self._unreported >= len(self._queue) or isinstance(news, tasks.Spent)
            if self._unreported and is_due:
                self._unreported, self._is_urgent = 0, False
                self._reported_at += ticks
                yield self.take_results(ticks)
            yield news

    def _obey(self, advice: tasks.Advice) -> None:
        if isinstance(advice, tasks.Withdraw):
            gone = set(advice.items)
            self._queue = deque(entry for entry in self._queue if entry[0] not in gone)
        else:
            self.follow(advice)

    def _work_for_a_slice(self) -> Message | None:
        end = self._baggage.worked + self._slice_ticks
        while self._queue and self._baggage.worked < end and not self._is_urgent:
            for news in self._queue[0][1]:
                return news
            self._queue.popleft()
        return None
