"""Tasks that an actor works on in turns with its own, each for a share of its work.

They get no advice, share nothing and save nothing, and end with the actor's own task.
"""

from collections import deque
from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass

from ...engine import warm
from ...protocol.messages import tasks
from ...protocol.messages.wire import Message
from ..tasks.search_task import CALL_TICKS, Baggage
from .meter import Meter
from .work import Work

Start = Callable[[tasks.Search, Meter, Baggage, deque[tasks.Advice]], Work]


def _can_run(kind: str) -> bool:
    """Without waiting for the compiler."""
    return kind not in (tasks.WALK, tasks.ESTIMATE) or warm.has_later_kernels()


@dataclass
class _SideTask:
    work: Work
    meter: Meter
    share: float = 0.0
    credit: float = 0.0  # In ticks. It has a turn while this is positive.


class SideTasks:
    """`starts` has the task of each kind."""

    def __init__(self, order: tasks.Search, meter: Meter, starts: Mapping[str, Start]) -> None:
        self._order, self._meter, self._starts = order, meter, starts
        self._open: dict[str, _SideTask] = {}  # By kind.

    def follow(self, advice: tasks.SideTask) -> None:
        if advice.kind not in self._open:
            order, meter = copy(self._order), Meter()
            order.kind, order.options, order.seed = advice.kind, advice.options, advice.seed
            order.rank, order.snapshot = 0, None
            work = self._starts[advice.kind](order, meter, Baggage(), deque())
            self._open[advice.kind] = _SideTask(work, meter)
        self._open[advice.kind].share = advice.share

    def around(self, work: Work) -> Work:
        while True:
            before = self._meter.clock
            kind = self._next_kind() if self._open else None
            message = self._take_turn(kind) if kind else next(work)
            for each in self._ready() if _can_run(self._order.kind) else ():
                self._open[each].credit += self._open[each].share * (self._meter.clock - before)
            yield message

    def _ready(self) -> list[str]:
        return [
            kind for kind, side_task in self._open.items() if side_task.share and _can_run(kind)
        ]

    def _next_kind(self) -> str | None:
        """Of the aside that has the next turn, if one has."""
        must_wait = not _can_run(self._order.kind)
        return next((k for k in self._ready() if must_wait or self._open[k].credit > 0), None)

    def _take_turn(self, kind: str) -> Message | None:
        side_task = self._open[kind]
        side_task.meter.charge(CALL_TICKS)
        message = next(side_task.work, tasks.Waiting())
        side_task.credit -= self._meter.absorb(side_task.meter) * _can_run(self._order.kind)
        if isinstance(message, tasks.Waiting):  # For advice that will never come.
            del self._open[kind]
            return None
        return message
