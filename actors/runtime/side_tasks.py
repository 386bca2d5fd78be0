"""Tasks that an actor works on in turns with its own, each for a share of its work.

They get no advice, share nothing and save nothing, and end with the actor's own task.
"""

from dataclasses import dataclass

from ...engine import warm
from ...protocol.messages import tasks
from ...protocol.messages.wire import Message
from .meter import CALL_TICKS, Meter
from .task import TaskContext, Work, work_on


def _can_run(order: tasks.Search) -> bool:
    """Whether it would not have to wait for the compiler."""
    return not order.needs_later_kernels or warm.has_later_kernels()


@dataclass
class _Running:
    order: tasks.Search
    work: Work
    meter: Meter
    share: float = 0.0
    credit: float = 0.0  # In ticks. It has a turn while this is positive.


class SideTasks:
    """The side tasks of the task that has this `order`."""

    def __init__(self, order: tasks.Search, meter: Meter) -> None:
        self._order = order
        self._meter = meter
        self._running: dict[str, _Running] = {}  # By the name of the order.

    def follow(self, advice: tasks.SideTask) -> None:
        if advice.order not in self._running:
            self._running[advice.order] = self._start(advice)
        self._running[advice.order].share = advice.share

    def around(self, work: Work) -> Work:
        """The slices of the actor's own task, with those of the side tasks in between."""
        while True:
            before = self._meter.clock
            due = self._next_due()
            message = self._take_turn(due) if due else next(work)
            if _can_run(self._order):
                for side_task in self._ready():
                    side_task.credit += side_task.share * (self._meter.clock - before)
            yield message

    def _start(self, advice: tasks.SideTask) -> _Running:
        classes = {each.wire_name: each for each in tasks.Search.__subclasses__()}
        fields = {name: getattr(self._order, name) for name in tasks.Search.fields}
        fields |= {"options": advice.options, "seed": advice.seed, "rank": 0, "snapshot": None}
        order = classes[advice.order](**fields)
        context = TaskContext()
        return _Running(order, work_on(order, context), context.meter)

    def _ready(self) -> list[_Running]:
        return [each for each in self._running.values() if each.share and _can_run(each.order)]

    def _next_due(self) -> _Running | None:
        for side_task in self._ready():
            if side_task.credit > 0 or not _can_run(self._order):
                return side_task
        return None

    def _take_turn(self, side_task: _Running) -> Message | None:
        side_task.meter.charge(CALL_TICKS)
        message = next(side_task.work, tasks.Waiting())
        spent = self._meter.absorb(side_task.meter)
        if _can_run(self._order):
            side_task.credit -= spent
        if isinstance(message, tasks.Waiting):  # For advice that will never come.
            del self._running[side_task.order.wire_name]
            return None
        return message
