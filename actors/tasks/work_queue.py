"""An actor's queue of small items, cubes or queries, which the daemon keeps filled."""

from abc import abstractmethod
from collections import deque
from contextlib import ExitStack

from ...protocol.messages import tasks
from ...protocol.messages.wire import Message
from ..runtime.meter import CALL_TICKS
from ..runtime.task import TaskContext, Work
from .search_task import SearchTask

SLICES_PER_REPORT = 5


class WorkQueue(SearchTask[tasks.Search]):
    """A task that works through its queue. Results go out in batches, but before it runs dry."""

    def __init__(self, order: tasks.Search, context: TaskContext, resources: ExitStack) -> None:
        super().__init__(order, context, resources)
        self._slice_ticks = self.options["slice_ticks"]
        self._queue: deque[tuple[int, Work]] = deque()  # Each item's number, and its slices.
        self._unreported = 0
        self._is_urgent = False
        self._reported_at = self.carryover.worked

    @abstractmethod
    def follow(self, advice: tasks.Advice) -> None:
        """Follow any advice but Withdraw."""

    @abstractmethod
    def take_results(self, ticks: int) -> Message: ...

    def add(self, number: int, item: Work, goes_first: bool = False) -> None:
        self._queue.insert(0 if goes_first else len(self._queue), (number, item))

    def note_result(self, is_urgent: bool = False) -> None:
        self._unreported += 1
        self._is_urgent |= is_urgent
        self.carryover.worked += CALL_TICKS
        self.meter.charge(CALL_TICKS)

    def run(self) -> Work:
        while True:
            for advice in self.take_advice():
                if isinstance(advice, tasks.Withdraw):
                    gone = set(advice.items)
                    self._queue = deque(entry for entry in self._queue if entry[0] not in gone)
                else:
                    self.follow(advice)
            if not self._queue and not self._unreported:
                yield tasks.Waiting()
                continue
            news = self._work_for_a_slice()
            ticks = self.carryover.worked - self._reported_at
            is_due = self._is_urgent or ticks >= SLICES_PER_REPORT * self._slice_ticks
            is_due |= self._unreported >= len(self._queue) or isinstance(news, tasks.Spent)
            if self._unreported and is_due:
                self._unreported = 0
                self._is_urgent = False
                self._reported_at += ticks
                yield self.take_results(ticks)
            yield news

    def _work_for_a_slice(self) -> Message | None:
        end = self.carryover.worked + self._slice_ticks
        while self._queue and self.carryover.worked < end and not self._is_urgent:
            _, slices = self._queue[0]
            for news in slices:
                return news
            self._queue.popleft()
        return None
