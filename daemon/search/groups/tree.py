"""The group that searches a partition tree. That of `--mode portfolio` is just its root."""

from dataclasses import replace

from ....protocol.messages.jobs import Stats
from ....protocol.messages.tasks import WarmStart
from ....protocol.options import WIDEST_SPLIT, Value
from .. import events
from ..events import Command, Solve, Split
from ..tree import Node
from .group import Group, SharedState
from .placement import Placement


def fanout_for(options: dict[str, Value], cores: int) -> int:
    """How many children a split should make, on at most so many cores."""
    fanout = int(options["fanout"])
    return fanout if fanout > 1 else min(max(2, cores - int(options["walkers"])), WIDEST_SPLIT)


class TreeGroup(Group):
    """Actors that solve and split nodes. `fanout` and `at_root` are as in Placement."""

    def __init__(self, shared: SharedState, fanout: int, at_root: int = 1) -> None:
        super().__init__(shared)
        self._is_splitting = fanout > 0
        self._placement = Placement(self._tree, shared.options, fanout, at_root)
        self._counts = {"splits": 0, "stopped_nodes": 0}
        if shared.saved:
            for node in self._tree.open.values():
                self._check_for_only_child(node)

    def join(self, actor: int) -> list[Command]:
        self._exchange.join(actor)
        self._placement.join(actor)
        return self._arrange()

    def leave(self, actor: int) -> list[Command]:
        self._exchange.leave(actor)
        self._placement.leave(actor)
        return self._arrange()

    def handle(self, event: events.Event) -> list[Command]:
        match event:
            case events.Heard(_, WarmStart() as news) if news.node in self._tree.open:
                self._tree.open[news.node].warm_start = news.warm_start
            case events.Refuted(node):
                if node in self._tree.open:
                    self._refute(self._tree.open[node])
                return self._arrange()
            case events.SplitReady():
                self._add_children(event)
                return self._arrange()
            case events.LimitReached(actor):
                self._stop(self._placement.end_task(actor))
                return self._arrange()
        return []

    def least_needed(self) -> int:
        return self._placement.least_needed()

    def stats(self) -> Stats:
        return self._counts

    def figures(self) -> dict[str, float]:
        if not self._is_splitting:
            return {}
        return {"refuted": self._tree.refuted_share(), "open_nodes": len(self._tree.open)}

    def _arrange(self) -> list[Command]:
        if not self._tree.open:
            return [events.AnswerUnsat()]
        commands: list[Command] = []
        for command in self._placement.arrange():
            if isinstance(command, Solve):
                snapshot = self.shared.snapshots.get((command.node.id, command.rank))
                commands += self._exchange.start(replace(command, snapshot=snapshot))
                continue
            if isinstance(command, Split):
                self._exchange.stop(command.actor)
            commands.append(command)
        return commands

    def _add_children(self, split: events.SplitReady) -> None:
        self.shared.unsat_core.update(split.assumed)
        node = self._placement.end_task(split.actor)
        self._tree.add_children(node, split.parts)
        self._placement.touch(*node.children)
        self._counts["splits"] += 1
        self._check_for_only_child(node)

    def _stop(self, node: Node) -> None:
        if not node.is_stopped:
            node.is_stopped = True
            self._counts["stopped_nodes"] += 1

    def _refute(self, node: Node) -> None:
        closed = self._tree.refute(node)
        for gone in closed:
            self._exchange.close(gone)
        self._placement.touch(*closed)
        if parent := closed[0].parent:
            self._placement.touch(parent)
            self._check_for_only_child(parent)

    def _check_for_only_child(self, parent: Node) -> None:
        if self._options["only_child"] == "portfolio" and len(parent.children) == 1:
            self._exchange.let_rise(parent.children[0])
