"""One job: the shell that turns a strategy's commands into orders, and results into events."""

import asyncio
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Any

from ..protocol import tasks
from ..protocol.jobs import Progress, Report, Stats, Submit, empty_stats
from ..protocol.limits import MAX_SEED
from ..protocol.options import resolve
from ..protocol.wire import Message
from .pool import Pool
from .search import events
from .search.tree import PartitionTree
from .spool import Spool

log = logging.getLogger(__name__)

_MAX_DEATHS = 3
_SEED_STRIDE = 1_000_003  # Keeps the tasks of jobs with nearby seeds apart.

_task_ids = count(1)


class Job:
    def __init__(
        self, number: int, request: Submit, pool: Pool, spool: Spool, notify: Callable[[str], None]
    ) -> None:
        self.number = number
        self.request = request
        self.notify = notify
        self.cores: list[int] = []
        self.most_cores = min(request.cores or pool.cores, pool.cores)
        self.report: asyncio.Future[Report] = asyncio.get_running_loop().create_future()
        self._options = resolve(request.options or {})
        self._pool, self._spool = pool, spool
        self.folder = spool.new_folder(number)
        fanout = int(self._options["fanout"])
        self._tree = PartitionTree(fanout if fanout > 1 else max(2, self.most_cores))
        self._base: tasks.BaseReady | None = None
        self._orders: dict[int, tasks.Read | tasks.Search] = {}  # By core; only those that count.
        self._nodes: dict[int, int] = {}  # By core.
        self._stats = empty_stats()
        self._started: float | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._deaths = 0

    @property
    def has_started(self) -> bool:
        return self._started is not None

    def stats(self) -> Stats:
        wall = time.monotonic() - self._started if self._started else 0.0
        seconds = {"wall_s": round(wall, 3), "cpu_s": round(self._stats["cpu_s"], 3)}
        return {**self._stats, **seconds, "nodes": self._tree.nodes, "height": self._tree.height}

    def progress(self) -> Progress:
        phase = "searching" if self._base else "reading" if self.has_started else "waiting"
        return Progress(phase, len(self._orders), self.stats())

    def grant(self, core: int) -> None:
        if self._started is None:
            self._start_clock()
        self.cores.append(core)
        if self._base:
            self._tell(events.CoreGranted(core))
        else:
            self._ensure_reader()

    def on_death(self, core: int, cause: str) -> None:
        self.cores.remove(core)
        order = self._orders.pop(core, None)
        self._deaths += 1
        if self._deaths >= _MAX_DEATHS:
            self._fail_internally(f"this job lost {self._deaths} actors: {cause}", order)
            return
        self.notify(f"{cause}; its work starts again")
        if self._base:
            self._tell(events.CoreLost(core))
        else:
            self._ensure_reader()

    def on_message(self, core: int, message: Message) -> None:
        if isinstance(message, tasks.Effort):
            for name, amount in message.counts.items():
                self._stats[name] += amount
        elif isinstance(message, tasks.Result):
            order = self._orders.get(core)
            if order and order.task == message.task:
                del self._orders[core]
                self._on_result(core, order, message)

    def finish(self, state: str, **fields: Any) -> None:
        """End the job, unless it has ended. `fields` are those of its Report."""
        if self.report.done():
            return
        if self._base:
            fields.update(warnings=self._base.warnings, variables=self._base.variables)
        self.report.set_result(report := Report(self.number, state, self.stats(), **fields))
        log.info("job %d: %s %s %r", self.number, state, report.answer, report.reason)
        if self._timer:
            self._timer.cancel()
        for core in self.cores:
            self._pool.give_back(core)
        self.cores.clear()

    def _start_clock(self) -> None:
        self._started = time.monotonic()
        if (limit := self.request.time_limit) is not None:
            reason = f"the time limit of {limit:g} s was reached"
            self._timer = asyncio.get_running_loop().call_later(
                limit, lambda: self.finish("done", answer="UNKNOWN", reason=reason)
            )

    def _ensure_reader(self) -> None:
        if self.cores and not self._orders:
            name, strict = self.request.name, self.request.strict
            self._order(self.cores[0], tasks.Read(next(_task_ids), str(self.folder), name, strict))

    def _order(self, core: int, order: tasks.Read | tasks.Search) -> None:
        self._orders[core] = order
        self._pool.send(core, order)

    def _on_result(self, core: int, order: Message, result: tasks.Result) -> None:
        match result:
            case tasks.BaseReady():
                self._base = result
                for warning in result.warnings:
                    self.notify(f"warning: {warning}")
                for held in self.cores:
                    self._tell(events.CoreGranted(held))
            case tasks.Satisfied():
                self.finish("done", answer="SAT", model=result.model)
            case tasks.Unsatisfiable():
                self._tell(events.Refuted(self._nodes[core], result.depth))
            case tasks.Cubes():
                cubes = tuple(map(tuple, result.cubes))
                self._tell(events.SplitReady(self._nodes[core], cubes, result.exhaustive))
            case tasks.Failed(internal=True):
                self._fail_internally(result.reason, order)
            case tasks.Failed():
                self.finish("failed", reason=result.reason)

    def _tell(self, event: events.Event) -> None:
        for command in self._tree.handle(event):
            match command:
                case events.Solve():
                    self._search(command, children=0)
                case events.Split():
                    self._search(command, command.children)
                case events.Wait(core):
                    self._orders.pop(core, None)
                    self._pool.send(core, tasks.Pause())
                case events.AnswerUnsat():
                    self.finish("done", answer="UNSAT")

    def _search(self, command: events.Solve | events.Split, children: int) -> None:
        """The root is solved with the job's own seed, and every other task with another."""
        seed = (self.request.seed + _SEED_STRIDE * (2 * command.node + (children > 0))) & MAX_SEED
        path = [[list(clause) for clause in constraints] for constraints in command.path]
        self._nodes[command.core] = command.node
        order = tasks.Search(next(_task_ids), str(self.folder), path, self._options, seed, children)
        self._order(command.core, order)

    def _fail_internally(self, reason: str, order: Message | None) -> None:
        record = {"reason": reason, "request": vars(self.request), "order": order and vars(order)}
        with suppress(OSError):
            reason += f". The job's files are kept in {self._spool.keep(self.folder, record)}"
        self.finish("failed", reason=reason)
