"""One job: the shell that turns a strategy's commands into orders, and results into events."""

import asyncio
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..protocol import tasks
from ..protocol.jobs import Progress, Report, Stats, Submit, empty_stats
from ..protocol.wire import Message
from .orders import Orders, job_options
from .pool import Pool
from .search import events
from .search.strategy import Strategy
from .search.tree import Part
from .spool import Spool

log = logging.getLogger(__name__)

_MAX_DEATHS = 3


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
        self.logs_proof = False  # To the folder's PROOF_FILE, in the base's numbering.
        options = job_options(request, self.most_cores)
        self._pool, self._spool = pool, spool
        self.folder = spool.new_folder(number)
        self._strategy = Strategy(number, options, self.most_cores)
        self._writer = Orders(number, request, options, self.folder)
        self._base: tasks.BaseReady | None = None
        self._orders: dict[int, tasks.Read | tasks.Search] = {}  # By core; only those that count.
        self._stats = empty_stats()
        self._started: float | None = None
        self._daemon_cpu = 0.0  # At the start.
        self._timer: asyncio.TimerHandle | None = None
        self._deaths = 0

    @property
    def has_started(self) -> bool:
        return self._started is not None

    def stats(self) -> Stats:
        stats = self._stats | self._strategy.stats()
        if self._started:
            stats["wall_s"] = time.monotonic() - self._started
            stats["cpu_ratio"] = stats["cpu_s"] / max(stats["wall_s"], 0.001)
            stats["supervisor_s"] = time.process_time() - self._daemon_cpu
        digits = {name: 6 if name == "refuted" else 3 for name in stats}
        return {k: round(v, digits[k]) if type(v) is float else v for k, v in stats.items()}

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
        """A model or a refutation holds however late it comes. Other late results are dropped."""
        match message:
            case tasks.Exported():
                self._tell(events.ClausesArrived(core, message.records))
            case tasks.Effort():
                for name, amount in message.counts.items():
                    self._stats[name] += amount
            case tasks.Intake():
                self._tell(events.IntakeCounted(core, message.received, message.good))
            case tasks.Satisfied():
                self.finish("done", answer="SAT", model=message.model)
            case tasks.Unsatisfiable():
                self._tell(events.Refuted(message.node))
            case tasks.Failed(internal=True):
                self._fail_internally(message.reason, self._orders.get(core))
            case _ if isinstance(message, tasks.Result):
                if (order := self._orders.get(core)) and order.task == message.task:
                    del self._orders[core]
                    self._on_result(core, message)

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
        self._started, self._daemon_cpu = time.monotonic(), time.process_time()
        if (limit := self.request.time_limit) is not None:
            reason = f"the time limit of {limit:g} s was reached"
            self._timer = asyncio.get_running_loop().call_later(
                limit, lambda: self.finish("done", answer="UNKNOWN", reason=reason)
            )

    def _ensure_reader(self) -> None:
        if self.cores and not self._orders:
            self._order(self.cores[0], self._writer.read())

    def _order(self, core: int, order: tasks.Read | tasks.Search) -> None:
        self._orders[core] = order
        self._pool.send(core, order)

    def _on_result(self, core: int, result: tasks.Result) -> None:
        match result:
            case tasks.BaseReady():
                self._base = result
                self._writer.next_fresh = result.variables + 1 if self.logs_proof else 0
                for warning in result.warnings:
                    self.notify(f"warning: {warning}")
                for held in self.cores:
                    self._tell(events.CoreGranted(held))
            case tasks.Children():
                columns = (result.shares, result.have_pure_literals, result.selectors)
                self._tell(events.SplitReady(core, tuple(map(Part, result.constraints, *columns))))
            case tasks.Stopped():
                self._tell(events.LimitReached(core))
            case tasks.Failed():
                self.finish("failed", reason=result.reason)

    def _tell(self, event: events.Event) -> None:
        for command in self._strategy.handle(event):
            match command:
                case events.Advise(core, advice):
                    self._pool.send(core, advice)
                case events.Solve() | events.Split():
                    self._order(command.core, self._writer.search(command))
                case events.Discard(node):
                    with suppress(OSError):
                        (self.folder / tasks.legacy_file(node)).unlink()
                case events.AnswerUnsat():
                    self._end_proof()
                    self.finish("done", answer="UNSAT")

    def _end_proof(self) -> None:
        """Propagation leads from the refuted selectors up through the splits to a conflict."""
        if self.logs_proof:
            with (self.folder / tasks.PROOF_FILE).open("ab") as proof:
                proof.write(b"0\n")

    def _fail_internally(self, reason: str, order: Message | None) -> None:
        record = {"reason": reason, "request": vars(self.request), "order": order and vars(order)}
        with suppress(OSError):
            reason += f". The job's files are kept in {self._spool.keep(self.folder, record)}"
        self.finish("failed", reason=reason)
