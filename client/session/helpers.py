"""The caller's side of a hard call: it hands the call to the daemon, and searches on too."""

import time
from array import array
from collections import defaultdict

from ...engine.cdcl.clauses.clean import CallCount
from ...engine.cdcl.state import Counters
from ...engine.cdcl.technique import search_ticks
from ...engine.incremental.backend import Backend
from ...engine.incremental.companion import Companion, Verdict
from ...engine.incremental.growing import GrowingCdcl
from ...protocol.messages import session, tasks
from ...protocol.messages.wire import Message
from ...protocol.records import WORD
from ...protocol.system.machine import Home
from .connector import Connector
from .link import SessionLink

_COUNTED = ("conflicts", "decisions", "propagations", "restarts", "ticks", "imported")
_UPLOAD_PATIENCE = 0.01  # Seconds in each slice, while the daemon lacks clauses.
_MOST_UNSENT = 1 << 18  # Bytes of learnt clauses.
_MOST_PACKED = 8 << 20


class _Effort:
    """The caller's work so far. It keeps no solver's memory alive."""

    def __init__(self, counters: Counters, calls: CallCount) -> None:
        self._counters = counters
        self._calls = calls
        self.cpu_s = 0.0  # In hard calls.

    def totals(self) -> dict[str, int | float]:
        counts = {name: getattr(self._counters, name) for name in _COUNTED}
        return counts | {"calls": self._calls.count, "cpu_s": self.cpu_s, "flips": 0}


class _EffortReporter:
    """Gives what one job has not yet heard of that work."""

    def __init__(self, effort: _Effort) -> None:
        self._effort = effort
        self._reported: dict[str, int | float] = defaultdict(int)

    def __call__(self) -> Message | None:
        totals = self._effort.totals()
        news = {name: total - self._reported[name] for name, total in totals.items()}
        self._reported = totals
        return tasks.WorkReport(news, 0.0, None, "", {}, {}) if any(news.values()) else None


class _Exchange:
    """What the caller has given to one job, and its sharing of learnt clauses with that."""

    def __init__(self, link: SessionLink, backend: Backend) -> None:
        self.link = link
        self.call: int | None = None  # That it has open there.
        self._uploaded = 0  # Bytes of clauses.
        self._variable_counts: tuple[int, ...] = ()  # When it last told of eliminations.
        self._flow = tasks.ExportUpTo(0)
        self._shared_at = 0  # In ticks.
        self._counted_at = backend.cdcl.state.counters.conflicts

    def open_call(self, number: int, backend: Backend, assumptions: "array[int]") -> None:
        clauses = backend.clauses.data.cast("B")
        for start in range(self._uploaded, len(clauses), session.CLAUSE_PIECE):
            piece = bytes(clauses[start : start + session.CLAUSE_PIECE])
            self.link.send(session.NewClauses(start, piece))
        self._uploaded = len(clauses)
        phases = array("i", backend.phases.values()).tobytes()
        variables = backend.variables
        self.link.send(session.Call(number, len(clauses), variables, assumptions.tobytes(), phases))
        self.call = number

    def tell_eliminations(self, cdcl: GrowingCdcl) -> None:
        """Send which variables are eliminated, if that has changed."""
        counts = cdcl.state.variables, cdcl.removed_variables, cdcl.variables
        if counts != self._variable_counts and cdcl.activity != "simplifying":
            self._variable_counts = counts
            self.link.send(session.Eliminated(cdcl.eliminated_bits()))

    def is_due(self, backend: Backend) -> bool:
        interval = backend.cdcl.options["share_ticks"] * self._flow.stretch
        has_waited = backend.cdcl.state.counters.ticks - self._shared_at >= interval
        return has_waited and not self.link.is_behind

    def share(self, backend: Backend, records: bytes) -> None:
        """Send learnt clauses, which also asks for those of the helpers."""
        counters, options = backend.cdcl.state.counters, backend.cdcl.options
        self._shared_at = counters.ticks
        self.link.send(tasks.Exported(records))
        is_step_due = counters.conflicts - self._counted_at >= options["flow_interval"]
        if is_step_due and self._flow.counts_intake:
            self._counted_at = counters.conflicts
            intake = backend.learnts.sharing.take_intake()
            received = {sender: count for sender, (count, _) in intake.items()}
            good = {sender: count for sender, (_, count) in intake.items()}
            self.link.send(tasks.Intake(received, good))

    def follow(self, advice: tasks.ExportUpTo) -> None:
        self._flow = advice


class Helpers(Companion):
    """The daemon's cores, as a backend's companion. They join a call after `session_ticks`."""

    def __init__(self, home: Home, request: session.OpenSession, backend: Backend) -> None:
        self._effort = effort = _Effort(backend.cdcl.state.counters, backend.calls)
        self.connector = Connector(home, request, lambda: _EffortReporter(effort))
        self._exchange: _Exchange | None = None
        self._assumptions = array("i")
        self._hard_at = 0  # In ticks of search.
        self._cpu_at: float | None = None  # Once the call is hard.
        self._unsent = bytearray()

    def begin_call(self, backend: Backend, assumptions: "array[int]") -> None:
        self._assumptions = assumptions
        self._hard_at = search_ticks(backend.cdcl.state) + backend.cdcl.options["session_ticks"]
        self._cpu_at = None

    def after_slice(self, backend: Backend) -> Verdict | None:
        if search_ticks(backend.cdcl.state) < self._hard_at or not self._fits(backend):
            return None
        self._count_cpu()
        if not (link := self.connector.live_link()):
            return None
        exchange = self._exchange_on(link, backend)
        exchange.tell_eliminations(backend.cdcl)
        if exchange.call != backend.calls.count:
            exchange.open_call(backend.calls.count, backend, self._assumptions)
        backend.learnts.flush()
        if exchange.is_due(backend):
            exchange.share(backend, bytes(self._unsent))
            self._unsent.clear()
        link.pump(_UPLOAD_PATIENCE)
        return self._read(exchange, backend)

    def end_call(self) -> None:
        if (exchange := self._exchange) and exchange.call is not None:
            self._count_cpu()
            exchange.link.send(session.CallEnded(exchange.call))
            exchange.call = None
            exchange.link.pump()

    def _fits(self, backend: Backend) -> bool:
        """Whether the daemon takes a call of this size."""
        asked = WORD * (len(self._assumptions) + len(backend.phases))
        is_small = backend.clauses.nbytes <= session.MOST_CLAUSE_BYTES
        return is_small and asked <= session.MOST_CALL_BYTES

    def _exchange_on(self, link: SessionLink, backend: Backend) -> _Exchange:
        """The exchange with this job. A new one gets all that the solver has learnt."""
        if not self._exchange or self._exchange.link is not link:
            self._exchange = _Exchange(link, backend)
            backend.learnts.listen(self._keep, size=0)
            learnt = b"" if backend.cdcl.is_busy else backend.learnts.sharing.pack()
            self._unsent[:] = learnt if len(learnt) <= _MOST_PACKED else b""
        return self._exchange

    def _keep(self, records: bytes) -> None:
        if len(self._unsent) < _MOST_UNSENT:
            self._unsent += records

    def _read(self, exchange: _Exchange, backend: Backend) -> Verdict | None:
        inbox = exchange.link.inbox
        while inbox:
            match inbox.popleft():
                case tasks.Delivered(records=records):
                    backend.cdcl.receive(records)
                case tasks.ExportUpTo() as advice:
                    exchange.follow(advice)
                    backend.learnts.listen(self._keep, advice.size)
                case session.CallAnswered(number=exchange.call) as answer:
                    return Verdict(answer.model, array("i", answer.unsat_core).tolist())
        return None

    def _count_cpu(self) -> None:
        before, self._cpu_at = self._cpu_at, time.thread_time()
        if before is not None:
            self._effort.cpu_s += self._cpu_at - before
