"""The task of solving a node, while it trades clauses and follows the daemon's advice."""

import os
from collections import Counter, deque
from collections.abc import Callable
from pathlib import Path

from ..engine.cdcl import Answer, Trade, snapshot
from ..engine.cdcl.legacy import bequeath, inherit
from ..engine.cdcl.schedule import NEVER, Options
from ..protocol import tasks
from .meter import Meter, Standing
from .node import Node, opened
from .work import Work


class Baggage:
    """What an actor carries from node to node of one job."""

    def __init__(self) -> None:
        self.trade: Trade | None = None  # Of the last solver, until its clauses are packed.
        self.save: Callable[[], tasks.Saved] | None = None  # While a solver runs.
        self._records = b""
        self._is_simplified = False
        # Since the last AIMD step:
        self.conflicts = self.ticks = 0
        self.received: Counter[int] = Counter()
        self.good: Counter[int] = Counter()

    def pack(self, order: tasks.Search) -> None:
        """Let the last solver go. Its clauses are of use only on the same base."""
        if self.trade:
            self.note_intake()
            is_of_use = order.is_simplified == self._is_simplified and not order.preprocesses
            is_wanted = is_of_use and order.options["keep_clauses"] == "on"
            self._records = self.trade.pack() if is_wanted else b""
            self.trade = None
        self._is_simplified = order.is_simplified

    def unpack(self) -> bytes:
        """A solver that receives these drops the clauses whose node is not on its path."""
        records, self._records = self._records, b""
        return records

    def note_intake(self) -> None:
        for sender, (received, good) in self.trade.take_intake().items() if self.trade else ():
            self.received[sender] += received
            self.good[sender] += good

    def take_intake(self) -> tasks.Intake:
        self.note_intake()
        intake = tasks.Intake(dict(self.received), dict(self.good))
        self.conflicts, self.ticks, self.received, self.good = 0, 0, Counter(), Counter()
        return intake


def solve(order: tasks.Search, meter: Meter, baggage: Baggage, advice: deque[tasks.Advice]) -> Work:
    baggage.pack(order)
    with opened(order, str(order.options["tagging"])) as node:
        yield from _Solving(order, node, meter, baggage).run(advice)


class _Solving:
    def __init__(self, order: tasks.Search, node: Node, meter: Meter, baggage: Baggage) -> None:
        self._order, self._node, self._meter, self._baggage = order, node, meter, baggage
        self._options: Options = order.options
        self._solver, self._counters = node.solver, node.solver.state.counters
        self._trade = Trade(node.solver.state, order.nodes, order.core, node.variables)
        self._limit = NEVER
        self._role: str | None = None
        self._traded_conflicts = self._traded_ticks = 0
        self._sent_intake = False

    def run(self, advice: deque[tasks.Advice]) -> Work:
        self._settle_in()
        while True:
            while advice:
                self._follow(advice.popleft())
            conflicts, ticks = self._counters.conflicts, self._counters.ticks
            allowed = min(self._limit - conflicts, self._meter.conflicts_left)
            answer = self._solver.run(self._options["slice_ticks"], allowed)
            self._baggage.conflicts += self._counters.conflicts - conflicts
            self._baggage.ticks += self._counters.ticks - ticks
            if answer is not Answer.UNKNOWN:
                yield self._node.result(answer)
                return
            if self._counters.conflicts >= self._limit:
                self._bequeath()
                yield tasks.Stopped(self._order.task)
                return
            self._trade.make_room()
            if self._meter.conflicts_left <= 0 and not self._solver.is_loading:
                yield tasks.Spent()
            else:
                yield self._news() if self._options["sharing"] == "on" else None

    def _settle_in(self) -> None:
        order, options, depth = self._order, self._options, self._node.depth
        self._meter.follow(self._counters, self._standing)
        self._baggage.trade, self._baggage.save = self._trade, self._save
        if options["sharing"] == "on":
            only_root = options["tagging"] in ("assumption", "flag")
            self._trade.start_exporting(options, 0 if only_root else depth, order.seed)
        kept = self._baggage.unpack()
        if order.snapshot and snapshot.restore(self._solver, Path(order.folder, order.snapshot)):
            self._meter.add("restored")
            return
        self._solver.receive(kept, are_own=True)
        if self._inherits_at(depth) and inherit(self._solver.state, self._legacy(order.nodes[-2])):
            self._meter.add("inherited")

    def _standing(self) -> Standing:
        """Below the root, what a solver has eliminated may rest on its constraints."""
        solver, node = self._solver, self._node
        in_node = node.variables - solver.removed_variables
        in_job = node.variables if node.depth else in_node
        levels: dict[str, float] = {
            "variables": max(in_job - self._counters.base_units, 0),
            "node_variables": max(in_node - solver.state.trail.settled, 0),
            "learnts": self._trade.learnts,
        }
        if self._limit < NEVER:
            levels["limit"] = max(self._limit - self._counters.conflicts, 0)
        return solver.activity, levels

    def _save(self) -> tasks.Saved:
        """Before its first conflict a solver may hold less than the snapshot it started from."""
        if not self._counters.conflicts:
            return tasks.Saved()
        path = Path(self._order.folder, f"solver-{os.urandom(8).hex()}")
        try:
            snapshot.save(self._solver, self._trade, self._node.variables, path)
        except (OSError, MemoryError) as error:
            path.unlink(missing_ok=True)
            return tasks.Saved(error=getattr(error, "strerror", None) or "out of memory")
        return tasks.Saved(path.name, self._order.nodes[-1], self._order.rank)

    def _follow(self, advice: tasks.Advice) -> None:
        match advice:
            case tasks.Delivered() if advice.job == self._order.job:
                self._solver.receive(advice.records)
            case tasks.ExportUpTo():
                self._trade.set_flow_size(advice.size)
            case tasks.TakeRole():
                names = ("window", "factor", "clean_interval")
                self._solver.retune(*(self._options[f"{advice.role}_{name}"] for name in names))
                self._meter.add("role_changes", self._role is not None)
                self._role = advice.role
            case tasks.LimitConflicts():
                self._limit = min(self._limit, self._counters.conflicts + advice.conflicts)
            case tasks.Bequeath():
                self._bequeath()

    def _news(self) -> tasks.Exported | tasks.Intake | None:
        options, conflicts, ticks = self._options, self._counters.conflicts, self._counters.ticks
        is_adaptive = options["flow"] in ("aimdT", "aimdTQ")
        is_due = (
            conflicts - self._traded_conflicts >= options["share_delay"]
            and ticks - self._traded_ticks >= options["share_ticks"]
        )
        is_step_due = (
            self._baggage.conflicts >= options["flow_interval"]
            and self._baggage.ticks >= options["flow_ticks"]
        )
        is_due |= self._trade.is_filling_up
        # Where both are due after every slice, they take turns.
        self._sent_intake = is_adaptive and is_step_due and not (is_due and self._sent_intake)
        if self._sent_intake:
            return self._baggage.take_intake()
        if is_due:
            self._traded_conflicts, self._traded_ticks = conflicts, ticks
            return tasks.Exported(self._trade.take_exports())
        return None

    def _inherits_at(self, depth: int) -> bool:
        return 0 < self._options["inherit_level"] <= depth

    def _legacy(self, node: int) -> Path:
        return Path(self._order.folder, tasks.legacy_file(node))

    def _bequeath(self) -> None:
        if self._inherits_at(self._node.depth + 1):
            bequeath(self._solver.state, self._node.variables, self._legacy(self._order.nodes[-1]))
