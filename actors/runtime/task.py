"""What all tasks of an actor have in common, and the way from an order to its task."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from ...protocol.messages.tasks import Advice, Order
from ...protocol.messages.wire import Message
from .carryover import Carryover
from .meter import Meter

# A task at work yields None after each slice, any message for the daemon, and last its Result.
Work = Iterator[Message | None]

_Value = TypeVar("_Value")
Steps = Generator[Message | None, None, _Value]  # A part of such work, which returns a value.

OrderType = TypeVar("OrderType", bound=Order)

_TASKS: dict[type[Order], type["Task[Any]"]] = {}


@dataclass
class TaskContext:
    """What an actor lends to its task."""

    meter: Meter = field(default_factory=Meter)
    carryover: Carryover = field(default_factory=Carryover)
    advice: deque[Advice] = field(default_factory=deque)  # That the task has yet to follow.


class Task(ABC, Generic[OrderType]):
    """The carrying out of one class of order, which a subclass names as `order=`."""

    def __init_subclass__(cls, order: type[Order] | None = None) -> None:
        super().__init_subclass__()
        if order:
            _TASKS[order] = cls

    def __init__(self, order: OrderType, context: TaskContext, resources: ExitStack) -> None:
        self.order = order
        self.meter = context.meter
        self.carryover = context.carryover
        self.resources = resources  # They are closed when the task ends.
        self._advice = context.advice

    def set_up(self) -> None:
        """Open what `run` needs. In a subclass, this stands in for a constructor."""

    @abstractmethod
    def run(self) -> Work: ...

    def take_advice(self) -> Iterator[Advice]:
        while self._advice:
            yield self._advice.popleft()


def work_on(order: Order, context: TaskContext) -> Work:
    """The slices of an order's task. It is set up within the first."""
    with ExitStack() as resources:
        task = _TASKS[type(order)](order, context, resources)
        task.set_up()
        yield from task.run()
