"""An actor: obey what has come through the pipe, work for a slice, and report."""

import time
import traceback
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ...engine import warm
from ...protocol.messages import tasks
from ...protocol.messages.wire import Message
from ...protocol.text import cause_of
from ..tasks.conquering import Conquering
from ..tasks.enumerating import enumerate_models
from ..tasks.estimating import probe
from ..tasks.preprocessing import preprocess
from ..tasks.proving import prove
from ..tasks.querying import Querying
from ..tasks.reading import read
from ..tasks.search_task import CALL_TICKS, Baggage
from ..tasks.solving import solve
from ..tasks.splitting import split
from ..tasks.walking import cut, walk
from .epochs import Epochs
from .meter import Meter
from .pipe import Pipe
from .side_tasks import SideTasks
from .work import Work

_NAP = 0.05

_SEARCHES = {
    tasks.NODE: solve,
    tasks.CUBES: Conquering.serve,
    tasks.QUERIES: Querying.serve,
    tasks.MODELS: enumerate_models,
    tasks.WALK: walk,
    tasks.CUT: cut,
    tasks.ESTIMATE: probe,
}


class Actor:
    def __init__(self, pipe: Pipe, tidy_up: Callable[[], None] = lambda: None) -> None:
        self._pipe, self._tidy_up = pipe, tidy_up
        self._task = 0
        self._work: Work | None = None
        self._side_tasks: SideTasks | None = None
        self._advice: deque[tasks.Advice] = deque()
        self._meter, self._baggage = Meter(), Baggage()
        self._epochs = Epochs()
        self._is_spent = False  # It has said so, and has no conflicts left.
        self._is_held_up = False  # By that, or for want of advice, in its present task.
        self._awaits_kernels = False

    @property
    def is_working(self) -> bool:
        """Whether it can go on without a message."""
        return self._epochs.can_go_on if self._epochs.is_on else self._has_work

    @property
    def _has_work(self) -> bool:
        return self._work is not None and not self._is_held_up

    def run(self) -> None:
        self._pipe.send(tasks.Idle(warm.has_later_kernels()))
        while True:
            self.step()

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Around a wait for the compiler, which no time limit counts."""
        self._note_compiling(True)
        try:
            yield
        finally:
            self._note_compiling(False)

    def _note_compiling(self, is_waiting: bool) -> None:
        if is_waiting != self._awaits_kernels:
            self._awaits_kernels = is_waiting
            self._pipe.send(tasks.Compiling(is_waiting))

    def step(self) -> None:
        epochs, arrived = self._epochs, self._pipe.receive(wait=not self.is_working)
        for message in epochs.admit(arrived, self._meter.clock):
            self._obey(message)
        meter = self._meter
        meter.is_in_step = epochs.is_on
        if epochs.is_on and not warm.has_later_kernels():  # It would search otherwise.
            self._note_compiling(True)
            time.sleep(_NAP)
            return
        if epochs.is_on:
            self._note_compiling(False)
        if self._work and not self._is_held_up and epochs.has_time(meter.clock):
            meter.charge(CALL_TICKS)
            self._report(self._run_slice(self._work))
        if epochs.is_running and not (self._has_work and epochs.has_time(meter.clock)):
            self._pipe.send(epochs.close(meter.clock))

    def _report(self, message: Message | None) -> None:
        self._note_compiling(isinstance(message, tasks.Compiling))
        message = None if isinstance(message, tasks.Compiling) else message
        self._is_held_up = isinstance(message, tasks.Spent | tasks.Waiting)
        if isinstance(message, tasks.Failed):
            self._baggage = Baggage()  # Its clauses may be missing from the ledger.
        if isinstance(message, tasks.Result):
            self._pipe.send(self._meter.take(), message)
            self._begin(None)
        elif isinstance(message, tasks.News):
            self._pipe.send(self._meter.take(), message)
        elif isinstance(message, tasks.Waiting):
            self._pipe.send(self._meter.take())
        elif isinstance(message, tasks.Spent):
            if not self._is_spent:
                self._pipe.send(self._meter.take(), message)
            self._is_spent = True
        else:
            # The rest may be dropped, so that a slow daemon never holds a solver up.
            news = [message] if message else []
            is_effort_due = self._meter.is_due(rides_along=bool(news))
            if (news or is_effort_due) and (self._epochs.is_on or self._pipe.has_room()):
                self._pipe.send(*news, *([self._meter.take()] if is_effort_due else []))

    def _begin(self, work: Work | None, task: int = 0, node: int | None = None) -> None:
        self._work, self._task, self._baggage.save = work, task, None
        self._side_tasks = None
        self._note_compiling(False)
        self._advice.clear()
        self._is_held_up = False
        self._meter.begin(node)

    def _begin_search(self, order: tasks.Search) -> None:
        meter, baggage = self._meter, self._baggage
        if self._work:
            self._pipe.send(meter.take())  # It belongs to the last node.
        if order.preprocesses:
            work = preprocess(order, meter, baggage)
        elif order.parts:
            work = split(order, meter, baggage)
        else:
            work = _SEARCHES[order.kind](order, meter, baggage, self._advice)
        side_tasks = SideTasks(order, meter, _SEARCHES)
        self._begin(side_tasks.around(work), order.task, order.nodes[-1])
        self._side_tasks = side_tasks

    def _leave_search(self, *last_words: Message) -> None:
        effort = self._meter.take()
        self._begin(None)
        self._pipe.send(effort, *last_words)
        self._meter, self._baggage = Meter(), Baggage()
        self._tidy_up()

    def _obey(self, message: Message) -> None:
        match message:
            case tasks.SideTask() if self._side_tasks:
                self._side_tasks.follow(message)
            case _ if isinstance(message, tasks.Advice):
                if self._work:
                    self._advice.append(message)
                    self._is_held_up = False
            case tasks.Read():
                self._begin(read(message), message.task)
            case tasks.Search():
                self._begin_search(message)
            case tasks.Prove():
                self._leave_search()
                self._begin(prove(message, self._meter), message.task)
            case tasks.Rest():
                self._leave_search(tasks.Idle(warm.has_later_kernels()))
            case tasks.Save():
                saved = self._baggage.save() if self._baggage.save else tasks.Saved()
                # It is asked by the clock, so in lockstep it must not move a report.
                self._pipe.send(*([] if self._epochs.is_on else [self._meter.take()]), saved)
            case tasks.Allow():
                self._meter.allow(message.conflicts)
                self._is_spent = self._is_held_up = False
            case tasks.AllowDecisions():
                self._meter.allow_decisions(message.decisions)
                self._is_spent = False
            case tasks.Ping():
                self._pipe.send(tasks.Ping(warm.has_later_kernels()))

    def _run_slice(self, work: Work) -> Message | None:
        try:
            return next(work)
        except MemoryError as error:
            cause = f": {error}" if str(error) else ""
            return tasks.Failed(self._task, f"memory ran out{cause}", "memory")
        except OSError as error:
            return tasks.Failed(self._task, cause_of(error), "disk")
        except Exception as error:
            traceback.print_exc()
            return tasks.Failed(self._task, f"internal error: {error}", "satd")
