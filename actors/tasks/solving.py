"""The task of solving a node, while it trades clauses and follows the daemon's advice."""

from collections import deque
from functools import partial
from pathlib import Path

from ...engine.cdcl import Answer, snapshot
from ...engine.cdcl.heuristics.warm_start import inherit, pack_warm_start
from ...engine.cdcl.schedule import NEVER, Options
from ...protocol.messages import tasks
from ..runtime.meter import Meter, Standing
from ..runtime.work import Work
from .node import Node, opened
from .search_task import Baggage, SearchTask, write_snapshot

_MOST_WARM_STARTED = 2_000_000  # Variables. The legacy must fit one message.


def solve(order: tasks.Search, meter: Meter, baggage: Baggage, advice: deque[tasks.Advice]) -> Work:
    baggage.pack(order)
    with opened(order, str(order.options["tagging"])) as node:
        yield from _Solving(order, node, meter, baggage).run(advice)


class _Solving:
    def __init__(self, order: tasks.Search, node: Node, meter: Meter, baggage: Baggage) -> None:
        self._order, self._node, self._meter, self._baggage = order, node, meter, baggage
        self._options: Options = order.options
        self._solver, self._counters = node.solver, node.solver.state.counters
        self._stint = SearchTask(order, node, meter, baggage)
        self._limit = NEVER
        self._role: str | None = None

    def run(self, advice: deque[tasks.Advice]) -> Work:
        self._settle_in()
        while True:
            while advice:
                if isinstance(message := advice.popleft(), tasks.AskWarmStart):
                    yield from self._send_warm_start()
                else:
                    self._follow(message)
            allowed = self._limit - self._counters.conflicts
            answer = self._stint.run(self._options["slice_ticks"], allowed)
            if answer is not Answer.UNKNOWN:
                yield self._node.result(answer)
                return
            if self._counters.conflicts >= self._limit:
                yield from self._send_warm_start()
                yield tasks.Stopped(self._order.task)
                return
            yield self._stint.pause()

    def _settle_in(self) -> None:
        order = self._order
        self._meter.follow(self._counters, self._standing)
        self._baggage.save = self._save
        kept = self._baggage.unpack()
        if order.snapshot and snapshot.restore(self._solver, Path(order.folder, order.snapshot)):
            self._meter.add("restored")
            return
        self._solver.receive(kept, are_own=True)
        if order.warm_start:
            inherit(self._solver.state, order.warm_start)
            self._meter.add("inherited")

    def _standing(self) -> Standing:
        activity, levels = self._stint.standing()
        if self._limit < NEVER:
            levels["limit"] = max(self._limit - self._counters.conflicts, 0)
        if longest := self._solver.state.phases.best_size:
            levels["trail"] = longest / self._solver.state.variables
        return activity, levels

    def _save(self) -> tasks.Saved:
        """Before its first conflict a solver may hold less than the snapshot it started from."""
        if not self._counters.conflicts:
            return tasks.Saved()
        save = partial(snapshot.save, self._solver, self._stint.sharing, self._node.variables)
        return write_snapshot(self._order, self._order.nodes[-1], save)

    def _follow(self, advice: tasks.Advice) -> None:
        match advice:
            case tasks.TakeRole():
                names = ("window", "factor", "clean_interval")
                self._solver.retune(*(self._options[f"{advice.role}_{name}"] for name in names))
                self._meter.add("role_changes", self._role is not None)
                self._role = advice.role
            case tasks.LimitConflicts():
                self._limit = min(self._limit, self._counters.conflicts + advice.conflicts)
            case _:
                self._stint.follow(advice)

    def _send_warm_start(self) -> Work:
        node = self._node
        has_heirs = 0 < self._options["inherit_level"] <= node.depth + 1
        if has_heirs and node.variables <= _MOST_WARM_STARTED:
            warm_start = pack_warm_start(self._solver.state, node.variables)
            yield tasks.WarmStart(self._order.nodes[-1], warm_start)
