"""The task of solving a node, while it shares clauses and follows the daemon's advice."""

from functools import partial
from pathlib import Path

from ...engine.cdcl import Answer, snapshot
from ...engine.cdcl.heuristics.warm_start import inherit, pack_warm_start
from ...engine.cdcl.technique import NEVER
from ...protocol.messages import tasks
from ..runtime.meter import Standing
from ..runtime.task import Work
from .search_task import SearchTask

_MOST_WARM_STARTED = 2_000_000  # Variables. Their warm start must fit one message.


class Solving(SearchTask[tasks.SolveNode], order=tasks.SolveNode):
    """CDCL on one node of the tree."""

    def set_up(self) -> None:
        self._node = self.open_node(self.options["tagging"])
        self._solver = self._node.solver
        self._counters = self._solver.state.counters
        self._searcher = self.searcher_for(self._node)
        self._limit = NEVER
        self._role: str | None = None

    def run(self) -> Work:
        self._take_up_earlier_work()
        while True:
            for advice in self.take_advice():
                if isinstance(advice, tasks.AskWarmStart):
                    yield from self._send_warm_start()
                else:
                    self._follow(advice)
            allowed = self._limit - self._counters.conflicts
            answer = self._searcher.run(self.options["slice_ticks"], allowed)
            if answer is not Answer.UNKNOWN:
                yield self._node.result(answer)
                return
            if self._counters.conflicts >= self._limit:
                yield from self._send_warm_start()
                yield tasks.Stopped(self.order.task_id)
                return
            yield self._searcher.pause()

    def _take_up_earlier_work(self) -> None:
        order = self.order
        self.meter.follow(self._counters, self._standing)
        self.carryover.save = self._save
        kept = self.carryover.take_clauses()
        if order.snapshot and snapshot.restore(self._solver, Path(order.folder, order.snapshot)):
            self.meter.add("restored")
            return
        self._solver.receive(kept, are_own=True)
        if order.warm_start:
            inherit(self._solver.state, order.warm_start)
            self.meter.add("inherited")

    def _standing(self) -> Standing:
        activity, levels = self._searcher.standing()
        if self._limit < NEVER:
            levels["limit"] = max(self._limit - self._counters.conflicts, 0)
        if longest := self._solver.state.phases.best_size:
            levels["trail"] = longest / self._solver.state.variables
        return activity, levels

    def _save(self) -> tasks.Saved:
        if not self._counters.conflicts:  # It may hold less than the snapshot it started from.
            return tasks.Saved()
        save = partial(snapshot.save, self._solver, self._searcher.sharing, self._node.variables)
        return self.write_snapshot(self.order.nodes[-1], save)

    def _follow(self, advice: tasks.Advice) -> None:
        match advice:
            case tasks.TakeRole():
                names = ("window", "factor", "clean_interval")
                self._solver.retune(*(self.options[f"{advice.role}_{name}"] for name in names))
                if self._role:
                    self.meter.add("role_changes")
                self._role = advice.role
            case tasks.LimitConflicts():
                self._limit = min(self._limit, self._counters.conflicts + advice.conflicts)
            case _:
                self._searcher.follow(advice)

    def _send_warm_start(self) -> Work:
        node = self._node
        is_inherited = 0 < self.options["inherit_level"] <= node.depth + 1
        if is_inherited and node.variables <= _MOST_WARM_STARTED:
            warm_start = pack_warm_start(self._solver.state, node.variables)
            yield tasks.WarmStart(self.order.nodes[-1], warm_start)
