"""An actor: obey what has come through the pipe, work for a slice, and report."""

import traceback
from collections import deque

from ..protocol.tasks import Advice, Failed, Idle, Read, Rest, Result, Search
from ..protocol.wire import Message
from .meter import Meter
from .pipe import Pipe
from .reading import read
from .solving import Baggage, solve
from .splitting import split
from .work import Work


class Actor:
    def __init__(self, pipe: Pipe) -> None:
        self._pipe = pipe
        self._task = 0
        self._work: Work | None = None
        self._advice: deque[Advice] = deque()
        self._meter, self._baggage = Meter(), Baggage()

    @property
    def is_working(self) -> bool:
        return self._work is not None

    def run(self) -> None:
        self._pipe.send(Idle())
        while True:
            self.step()

    def step(self) -> None:
        for message in self._pipe.receive(wait=self._work is None):
            if not isinstance(message, Advice):
                self._obey(message)
            elif self._work:
                self._advice.append(message)
        if self._work is None:
            return
        message = self._run_slice(self._work)
        if isinstance(message, Result):
            self._pipe.send(self._meter.take(), message)
            self._drop_work()
            return
        # What is not a result may be dropped, so that a slow daemon never holds a solver up.
        news = [message] if message else []
        is_effort_due = self._meter.is_due(rides_along=bool(news))
        if (news or is_effort_due) and self._pipe.has_room():
            self._pipe.send(*news, *([self._meter.take()] if is_effort_due else []))

    def _drop_work(self) -> None:
        self._work = None
        self._advice.clear()
        self._meter.follow(None)

    def _obey(self, order: Message) -> None:
        self._drop_work()
        match order:
            case Read():
                self._task, self._work = order.task, read(order)
            case Search(parts=0):
                self._task = order.task
                self._work = solve(order, self._meter, self._baggage, self._advice)
            case Search():
                self._task, self._work = order.task, split(order, self._meter, self._baggage)
            case Rest():
                self._pipe.send(Idle())
                self._meter, self._baggage = Meter(), Baggage()

    def _run_slice(self, work: Work) -> Message | None:
        try:
            return next(work)
        except MemoryError as error:
            return Failed(self._task, f"out of memory: {error}", internal=False)
        except OSError as error:
            return Failed(self._task, f"cannot use the daemon's spool: {error}", internal=False)
        except Exception as error:
            traceback.print_exc()
            return Failed(self._task, f"internal error: {error}", internal=True)
