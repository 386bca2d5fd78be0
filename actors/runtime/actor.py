"""An actor's loop: obey what has come through the pipe, work for a slice, and report."""

import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ...engine import warm
from ...protocol.messages import tasks
from ...protocol.messages.wire import Message
from ...protocol.text import cause_of
from ..tasks import register_tasks
from .carryover import Carryover
from .epochs import Epochs
from .meter import CALL_TICKS
from .pipe import Pipe
from .side_tasks import SideTasks
from .task import TaskContext, Work, work_on

_NAP = 0.05

register_tasks()


class Actor:
    """A worker with one task at a time. It calls `tidy_up` whenever it has left a search."""

    def __init__(self, pipe: Pipe, tidy_up: Callable[[], None] = lambda: None) -> None:
        self._pipe = pipe
        self._tidy_up = tidy_up
        self._task_id = 0
        self._work: Work | None = None
        self._side_tasks: SideTasks | None = None
        self.context = TaskContext()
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

    def step(self) -> None:
        epochs = self._epochs
        arrived = self._pipe.receive(wait=not self.is_working)
        for message in epochs.admit(arrived, self.context.meter.clock):
            self._obey(message)
        meter = self.context.meter
        meter.is_in_step = epochs.is_on
        if epochs.is_on:
            # Without all kernels it would search in another way.
            self._note_compiling(not warm.has_later_kernels())
            if self._awaits_kernels:
                time.sleep(_NAP)
                return
        if self._work and not self._is_held_up and epochs.has_time(meter.clock):
            meter.charge(CALL_TICKS)
            self._report(self._run_slice(self._work))
        if epochs.is_running and not (self._has_work and epochs.has_time(meter.clock)):
            self._pipe.send(epochs.close(meter.clock))

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """A wait for the compiler, which no time limit counts."""
        self._note_compiling(True)
        try:
            yield
        finally:
            self._note_compiling(False)

    def _note_compiling(self, is_waiting: bool) -> None:
        if is_waiting != self._awaits_kernels:
            self._awaits_kernels = is_waiting
            self._pipe.send(tasks.Compiling(is_waiting))

    def _obey(self, message: Message) -> None:
        match message:
            case tasks.SideTask() if self._side_tasks:
                self._side_tasks.follow(message)
            case tasks.Advice() if self._work:
                self.context.advice.append(message)
                self._is_held_up = False
            case tasks.Search():
                self._begin_search(message)
            case tasks.Prove():
                self._leave_search()
                self._begin(message)
            case tasks.Order():
                self._begin(message)
            case tasks.Rest():
                self._leave_search(tasks.Idle(warm.has_later_kernels()))
            case tasks.Save():
                self._save()
            case tasks.Allow():
                self.context.meter.allow(message.conflicts)
                self._is_spent = self._is_held_up = False
            case tasks.AllowDecisions():
                self.context.meter.allow_decisions(message.decisions)
                self._is_spent = False
            case tasks.Ping():
                self._pipe.send(tasks.Ping(warm.has_later_kernels()))

    def _begin(self, order: tasks.Order, node: int | None = None) -> None:
        self._end_task(node)
        self._task_id = order.task_id
        self._work = work_on(order, self.context)

    def _begin_search(self, order: tasks.Search) -> None:
        if self._work:
            self._send_report()  # It belongs to the last node.
        self._begin(order, order.nodes[-1])
        assert self._work
        self._side_tasks = SideTasks(order, self.context.meter)
        self._work = self._side_tasks.around(self._work)

    def _end_task(self, next_node: int | None = None) -> None:
        self._work = self._side_tasks = self.context.carryover.save = None
        self._note_compiling(False)
        self._is_held_up = False
        self.context.advice.clear()
        self.context.meter.begin(next_node)

    def _leave_search(self, *last_words: Message) -> None:
        report = self.context.meter.take()
        self._end_task()
        self._pipe.send(report, *last_words)
        self.context = TaskContext()
        self._tidy_up()

    def _save(self) -> None:
        save = self.context.carryover.save
        saved = save() if save else tasks.Saved()
        if self._epochs.is_on:  # It is asked by the clock, so it must not move a report.
            self._pipe.send(saved)
        else:
            self._send_report(saved)

    def _run_slice(self, work: Work) -> Message | None:
        try:
            return next(work)
        except MemoryError as error:
            cause = f": {error}" if str(error) else ""
            return tasks.Failed(self._task_id, f"memory ran out{cause}", "memory")
        except OSError as error:
            return tasks.Failed(self._task_id, cause_of(error), "disk")
        except Exception as error:
            traceback.print_exc()
            return tasks.Failed(self._task_id, f"internal error: {error}", "satd")

    def _report(self, message: Message | None) -> None:
        """Act on what a slice has yielded."""
        self._note_compiling(isinstance(message, tasks.Compiling))
        self._is_held_up = isinstance(message, tasks.Spent | tasks.Waiting)
        if isinstance(message, tasks.Failed):
            self.context.carryover = Carryover()  # Its clauses may be missing from the proof log.
        match message:
            case None | tasks.Compiling():
                self._offer()
            case tasks.Result():
                self._send_report(message)
                self._end_task()
            case tasks.News():
                self._send_report(message)
            case tasks.Waiting():
                self._send_report()
            case tasks.Spent():
                if not self._is_spent:
                    self._send_report(message)
                self._is_spent = True
            case _:
                self._offer(message)

    def _send_report(self, *then: Message) -> None:
        self._pipe.send(self.context.meter.take(), *then)

    def _offer(self, *messages: Message) -> None:
        """Send what may be dropped, so that a slow daemon never holds a solver up."""
        meter = self.context.meter
        is_report_due = meter.is_due(rides_along=bool(messages))
        if not (messages or is_report_due):
            return
        if self._epochs.is_on or self._pipe.has_room():
            reports = [meter.take()] if is_report_due else []
            self._pipe.send(*messages, *reports)
