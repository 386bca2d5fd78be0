"""What every task of search does around its solver: keep to the job's limits, and trade."""

import os
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ...engine.cdcl import Answer, ClauseSharing
from ...engine.cdcl.schedule import NEVER, Options
from ...protocol.messages import tasks
from ..runtime.meter import Meter, Standing
from .node import Node

OWN_TAG = 1  # Of clauses that a task at the root has for itself, and never shares.
CALL_TICKS = 10_000  # What Python spends on a cube, a query or a model.
_NO_NODE = -1  # That of OWN_TAG.
_NO_GROWTH = {"share_growth": "off"}  # It would move clauses there.


def write_snapshot(order: tasks.Search, node: int, save: Callable[[Path], None]) -> tasks.Saved:
    path = Path(order.folder, tasks.SNAPSHOT_PREFIX + os.urandom(8).hex())
    try:
        save(path)
    except (OSError, MemoryError) as error:
        path.unlink(missing_ok=True)
        return tasks.Saved(error=getattr(error, "strerror", None) or "out of memory")
    return tasks.Saved(path.name, node, order.rank)


class Baggage:
    """What an actor carries from node to node of one job."""

    def __init__(self) -> None:
        self.sharing: ClauseSharing | None = (
            None  # Of the last solver, until its clauses are packed.
        )
        self.save: Callable[[], tasks.Saved] | None = None  # While a solver runs.
        self._records = b""
        self._is_simplified = False
        self.worked = 0  # In ticks.
        # Since the last AIMD step:
        self.conflicts = self.ticks = 0
        self.received: Counter[int] = Counter()
        self.good: Counter[int] = Counter()

    def pack(self, order: tasks.Search) -> None:
        """Let the last solver go. Its clauses are of use only on the same base."""
        if self.sharing:
            self.note_intake()
            is_of_use = order.is_simplified == self._is_simplified and not order.preprocesses
            is_wanted = is_of_use and order.options["keep_clauses"] == "on"
            self._records = self.sharing.pack() if is_wanted else b""
            self.sharing = None
        self._is_simplified = order.is_simplified

    def unpack(self) -> bytes:
        """A solver that receives these drops the clauses whose node is not on its path."""
        records, self._records = self._records, b""
        return records

    def note_intake(self) -> None:
        for sender, (received, good) in self.sharing.take_intake().items() if self.sharing else ():
            self.received[sender] += received
            self.good[sender] += good

    def take_intake(self) -> tasks.Intake:
        self.note_intake()
        intake = tasks.Intake(dict(self.received), dict(self.good))
        self.conflicts, self.ticks, self.received, self.good = 0, 0, Counter(), Counter()
        return intake


class SearchTask:
    def __init__(self, order: tasks.Search, node: Node, meter: Meter, baggage: Baggage) -> None:
        self._order, self._node, self._meter, self._baggage = order, node, meter, baggage
        self._options: Options = order.options
        self._solver, self._counters = node.solver, node.solver.state.counters
        is_in_tree = order.kind == tasks.NODE
        path = order.nodes if is_in_tree else [*order.nodes, _NO_NODE]
        self.sharing = baggage.sharing = ClauseSharing(
            node.solver.state, path, order.core, node.variables
        )
        self._shared_at_conflicts = self._shared_at_ticks = 0
        self._sent_intake, self._flow = False, tasks.ExportUpTo(0)
        if order.options["sharing"] == "on":
            only_root = order.options["tagging"] in ("assumption", "flag") or not is_in_tree
            options = order.options | ({} if is_in_tree else _NO_GROWTH)
            self.sharing.start_exporting(options, 0 if only_root else node.depth, order.seed)

    @property
    def is_spent(self) -> bool:
        left = min(self._meter.conflicts_left, self._meter.decisions_left)
        return left <= 0 and not self._solver.is_loading

    def run(self, ticks: int, conflicts: int = NEVER) -> Answer:
        counters, baggage = self._counters, self._baggage
        before, ticks_before = counters.conflicts, counters.ticks
        self._solver.state.decision_limit = self._meter.decision_ceiling
        answer = self._solver.run(ticks, min(conflicts, self._meter.conflicts_left))
        baggage.conflicts += counters.conflicts - before
        baggage.ticks += counters.ticks - ticks_before
        baggage.worked += counters.ticks - ticks_before
        return answer

    def follow(self, advice: tasks.Advice) -> None:
        """That on sharing."""
        match advice:
            case tasks.Delivered() if advice.job == self._order.job:
                self._solver.receive(advice.records)
            case tasks.ExportUpTo():
                self.sharing.set_flow_size(advice.size)
                self._flow = advice
            case tasks.Phases():
                bits = np.unpackbits(np.frombuffer(advice.bits, np.uint8))
                self._solver.hints.suggest(bits[: self._node.variables + 1].astype(np.bool_))
                self._meter.add("hints")

    def pause(self) -> tasks.Spent | tasks.Exported | tasks.Intake | None:
        """What to yield after a slice."""
        self.sharing.make_room()
        if self.is_spent:
            return tasks.Spent()
        return self._news() if self._options["sharing"] == "on" else None

    def standing(self) -> Standing:
        """Below the root, what a solver has eliminated may rest on its constraints."""
        solver, node = self._solver, self._node
        in_node = node.variables - solver.removed_variables
        in_job = node.variables if node.depth else in_node
        return solver.activity, {
            "variables": max(in_job - self._counters.base_units, 0),
            "node_variables": max(in_node - solver.state.trail.settled, 0),
            "learnts": self.sharing.learnts,
        }

    def _news(self) -> tasks.Exported | tasks.Intake | None:
        options, conflicts, ticks = self._options, self._counters.conflicts, self._counters.ticks
        is_adaptive = options["flow"] in ("aimdT", "aimdTQ") and self._flow.counts_intake
        is_due = (
            conflicts - self._shared_at_conflicts >= options["share_delay"]
            and ticks - self._shared_at_ticks >= options["share_ticks"] * self._flow.stretch
        )
        is_step_due = (
            self._baggage.conflicts >= options["flow_interval"]
            and self._baggage.ticks >= options["flow_ticks"]
        )
        is_due |= self.sharing.is_filling_up
        # Where both are due after every slice, they take turns.
        self._sent_intake = is_adaptive and is_step_due and not (is_due and self._sent_intake)
        if self._sent_intake:
            return self._baggage.take_intake()
        if is_due:
            self._shared_at_conflicts, self._shared_at_ticks = conflicts, ticks
            return tasks.Exported(self.sharing.take_exports())
        return None
