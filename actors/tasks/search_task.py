"""What the tasks of search have in common: their solvers, the job's limits, and sharing."""

import os
import time
import weakref
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from ...engine import warm
from ...engine.cdcl import Answer, Cdcl, ClauseSharing
from ...engine.cdcl.runner import Options
from ...engine.cdcl.technique import NEVER
from ...engine.gauss import GaussCdcl
from ...engine.oracle import Oracle
from ...protocol.job_folder import SNAPSHOT_PREFIX
from ...protocol.messages import tasks
from ..runtime.carryover import Carryover
from ..runtime.meter import Meter, Standing
from ..runtime.task import Task, TaskContext, Work
from .node import LoadedNode, opened

_NO_NODE = -1  # That of the clauses that a task at the root has for itself, under OWN_TAG.
_NO_GROWTH = {"share_growth": "off"}  # It would move clauses there.
_NAP = 0.02

SearchType = TypeVar("SearchType", bound=tasks.Search)


def await_kernels() -> Work:
    while not warm.has_later_kernels():
        time.sleep(_NAP)
        yield tasks.Compiling()


class SearchTask(Task[SearchType]):
    """A task on a node of the formula."""

    def __init__(self, order: SearchType, context: TaskContext, resources: ExitStack) -> None:
        super().__init__(order, context, resources)
        self.options: Options = order.options
        self.carryover.release_solver(order)

    def open_node(self, tagging: str = "position", simplifies: bool = True) -> LoadedNode:
        """A solver on the order's node, until the task ends."""
        return self.resources.enter_context(opened(self.order, tagging, simplifies))

    def searcher_for(self, node: "SearchedNode") -> "Searcher":
        return Searcher(node, self.meter, self.carryover)

    def searcher_on(self, oracle: Oracle) -> "Searcher":
        """A searcher through which the oracle searches, for as long as the task keeps it.

        The oracle holds it weakly, so that dropping both frees their memory at once.
        """
        searcher = self.searcher_for(_OracleRoot(self.order, oracle, oracle.shared))
        oracle.limited_run = partial(Searcher.run, weakref.proxy(searcher))
        return searcher

    def write_snapshot(self, node: int, save: Callable[[Path], None]) -> tasks.Saved:
        path = Path(self.order.folder, SNAPSHOT_PREFIX + os.urandom(8).hex())
        try:
            save(path)
        except (OSError, MemoryError) as error:
            path.unlink(missing_ok=True)
            return tasks.Saved(error=getattr(error, "strerror", None) or "out of memory")
        return tasks.Saved(path.name, node, self.order.rank)


class SearchedNode(Protocol):
    """A solver on the node of an order. Only the first `variables` are known to other actors."""

    @property
    def order(self) -> tasks.Search: ...
    @property
    def solver(self) -> Cdcl: ...
    @property
    def depth(self) -> int: ...
    @property
    def variables(self) -> int: ...


class _OracleRoot(NamedTuple):
    """An oracle's formula, as the node that a Searcher works on."""

    order: tasks.Search
    solver: Oracle
    variables: int
    depth: int = 0


class Searcher:
    """Runs a node's solver within the job's limits, and shares its clauses."""

    def __init__(self, node: SearchedNode, meter: Meter, carryover: Carryover) -> None:
        self._node = node
        self._meter = meter
        self._carryover = carryover
        self._options: Options = node.order.options
        self._solver = node.solver
        self._counters = node.solver.state.counters
        self._shared_at_conflicts = self._shared_at_ticks = 0
        self._sent_intake = False
        self._flow = tasks.ExportUpTo(0)
        self.sharing = carryover.sharing = self._start_sharing(node.order)

    def _start_sharing(self, order: tasks.Search) -> ClauseSharing:
        is_in_tree = isinstance(order, tasks.SolveNode)
        path = order.nodes if is_in_tree else [*order.nodes, _NO_NODE]
        sharing = ClauseSharing(self._solver.state, path, order.actor, self._node.variables)
        if order.options["sharing"] == "on":
            only_root = order.options["tagging"] in ("assumption", "flag") or not is_in_tree
            options = order.options if is_in_tree else order.options | _NO_GROWTH
            sharing.start_exporting(options, 0 if only_root else self._node.depth, order.seed)
        return sharing

    @property
    def is_spent(self) -> bool:
        left = min(self._meter.conflicts_left, self._meter.decisions_left)
        return left <= 0 and not self._solver.is_loading

    def run(self, ticks: int, conflicts: int = NEVER) -> Answer:
        counters, carryover = self._counters, self._carryover
        conflicts_before, ticks_before = counters.conflicts, counters.ticks
        self._solver.state.decision_limit = self._meter.decision_ceiling
        answer = self._solver.run(ticks, min(conflicts, self._meter.conflicts_left))
        carryover.conflicts += counters.conflicts - conflicts_before
        carryover.ticks += counters.ticks - ticks_before
        carryover.worked += counters.ticks - ticks_before
        return answer

    def follow(self, advice: tasks.Advice) -> None:
        """Follow advice on sharing."""
        match advice:
            case tasks.Delivered() if advice.job == self._node.order.job:
                self._solver.receive(advice.records)
            case tasks.ExportUpTo():
                self.sharing.set_flow_size(advice.size)
                self._flow = advice
            case tasks.Phases():
                bits = np.unpackbits(np.frombuffer(advice.bits, np.uint8))
                are_true = bits[: self._node.variables + 1].astype(np.bool_)
                self._solver.walker_phases.suggest(are_true)
                self._meter.add("hints")

    def pause(self) -> tasks.Spent | tasks.Exported | tasks.Intake | None:
        """What to yield after a slice."""
        self.sharing.make_room()
        if self.is_spent:
            return tasks.Spent()
        return self._news() if self._options["sharing"] == "on" else None

    def standing(self) -> Standing:
        """The solver's figures. Below the root, what it eliminated may rest on its constraints."""
        solver, node = self._solver, self._node
        in_node = node.variables - solver.removed_variables
        in_job = node.variables if node.depth else in_node
        figures = solver.gauss.figures() if isinstance(solver, GaussCdcl) else {}
        return solver.activity, figures | {
            "variables": max(in_job - self._counters.base_units, 0),
            "node_variables": max(in_node - solver.state.trail.settled, 0),
            "learnts": self.sharing.learnts,
        }

    def _news(self) -> tasks.Exported | tasks.Intake | None:
        options = self._options
        conflicts, ticks = self._counters.conflicts, self._counters.ticks
        is_adaptive = options["flow"] in ("aimdT", "aimdTQ") and self._flow.counts_intake
        is_due = (
            conflicts - self._shared_at_conflicts >= options["share_delay"]
            and ticks - self._shared_at_ticks >= options["share_ticks"] * self._flow.stretch
        )
        is_step_due = (
            self._carryover.conflicts >= options["flow_interval"]
            and self._carryover.ticks >= options["flow_ticks"]
        )
        is_due |= self.sharing.is_filling_up
        # Where both are due after every slice, they take turns.
        self._sent_intake = is_adaptive and is_step_due and not (is_due and self._sent_intake)
        if self._sent_intake:
            return self._carryover.take_intake()
        if is_due:
            self._shared_at_conflicts, self._shared_at_ticks = conflicts, ticks
            return tasks.Exported(self.sharing.take_exports())
        return None
