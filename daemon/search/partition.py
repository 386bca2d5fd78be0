"""The search of a partition tree, and of the portfolio, whose tree is just its root."""

from dataclasses import replace

from ...protocol.messages.jobs import Stats
from ...protocol.messages.tasks import WarmStart
from ...protocol.options import WIDEST_SPLIT, Value
from . import events
from .events import Command, Solve, Split
from .placement import Placement
from .saved import SavedSearch
from .strategy import Strategy
from .tree import Node


def _fanout(options: dict[str, Value], cores: int) -> int:
    if options["mode"] != "tree":
        return 0
    fanout = int(options["fanout"])
    return fanout if fanout > 1 else min(max(2, cores - int(options["walkers"])), WIDEST_SPLIT)


class TreeSearch(Strategy):
    """`cores` is the most that the job may get. The root keeps so many as `at_root`."""

    def __init__(
        self,
        job: int,
        options: dict[str, Value],
        cores: int,
        saved: SavedSearch | None = None,
        at_root: int = 1,
    ) -> None:
        super().__init__(job, options, saved)
        fanout = _fanout(options, cores - at_root + 1)
        self._placement = Placement(self.tree, options, fanout, at_root)
        self._splits = self._stopped = 0
        self._snapshots: dict[tuple[int, int], str] = {}  # By node and rank.
        if saved:
            self._snapshots = {(node, rank): file for node, rank, file in saved.solvers}
            for node in self.tree.open.values():
                self._check_for_only_child(node)

    def _least_needed_solver(self) -> int:
        return self._placement.least_needed()

    def saved_solvers(self) -> list[tuple[int, int, str]]:
        self._snapshots = {k: file for k, file in self._snapshots.items() if k[0] in self.tree.open}
        return super().saved_solvers() + [(*key, file) for key, file in self._snapshots.items()]

    def stats(self) -> Stats:
        return super().stats() | {"splits": self._splits, "stopped_nodes": self._stopped}

    def figures(self) -> dict[str, float]:
        if self._options["mode"] != "tree":
            return super().figures()
        own = {"refuted": self.tree.refuted_share(), "open_nodes": len(self.tree.open)}
        return super().figures() | own

    def _react(self, event: events.Event) -> list[Command]:
        match event:
            case events.SolverSaved(node, rank, file):
                self._snapshots[node, rank] = file
                return []
            case events.Heard(_, WarmStart() as news):
                if parent := self.tree.open.get(news.node):
                    parent.warm_start = news.warm_start
                return []
        self._change(event)
        if not self.tree.open:
            return [events.AnswerUnsat()]
        commands: list[Command] = []
        for command in self._placement.arrange():
            if isinstance(command, Solve):
                snapshot = self._snapshots.get((command.node.id, command.rank))
                commands += self._start(replace(command, snapshot=snapshot))
                continue
            commands.append(command)
            if isinstance(command, Split):
                self._export_sizes.pop(command.actor, None)
        return commands

    def _change(self, event: events.Event) -> None:
        placement = self._placement
        match event:
            case events.ActorJoined(core):
                placement.join(core)
            case events.ActorLeft(core):
                placement.leave(core)
            case events.Refuted(node) if node in self.tree.open:
                self._refute(self.tree.open[node])
            case events.SplitReady(core, parts):
                self.unsat_core.update(event.assumed)
                self.tree.add_children(node := placement.end_task(core), parts)
                placement.touch(*node.children)
                self._splits += 1
                self._check_for_only_child(node)
            case events.LimitReached(core):
                node = placement.end_task(core)
                self._stopped += not node.is_stopped
                node.is_stopped = True

    def _refute(self, node: Node) -> None:
        closed = self.tree.refute(node)
        for gone in closed:
            self._exchange.close(gone)
        self._placement.touch(*closed)
        if parent := closed[0].parent:
            self._placement.touch(parent)
            self._check_for_only_child(parent)

    def _check_for_only_child(self, parent: Node) -> None:
        if self._options["only_child"] == "portfolio" and len(parent.children) == 1:
            self._exchange.let_rise(parent.children[0])
