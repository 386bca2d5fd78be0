"""The cooperative search of one job: a tree, the cores on it, and the clauses between them."""

from dataclasses import replace

from ...protocol.jobs import Stats
from ...protocol.options import WIDEST_SPLIT, Value
from ...protocol.tasks import Delivered, ExportUpTo
from . import events
from .events import Advise, Command, Solve, Split
from .exchange import Exchange
from .placement import Placement
from .saved import SavedSearch, grow_tree, open_nodes
from .tree import Node, PartitionTree


def _fanout(options: dict[str, Value], cores: int) -> int:
    if options["mode"] != "tree":
        return 0
    fanout = int(options["fanout"])
    return fanout if fanout > 1 else min(max(2, cores), WIDEST_SPLIT)


class Strategy:
    """`cores` is the most that the job may get."""

    def __init__(
        self, job: int, options: dict[str, Value], cores: int, saved: SavedSearch | None = None
    ) -> None:
        self._job, self._options = job, options
        self.tree = grow_tree(saved) if saved else PartitionTree()
        self._placement = Placement(self.tree, options, _fanout(options, cores))
        self._exchange = Exchange(self.tree, options)
        self._export_sizes: dict[int, int] = {}  # By solving core, as it was last told.
        self._splits = self._stopped = 0
        self._snapshots: dict[tuple[int, int], str] = {}  # By node and rank.
        if saved:
            self._snapshots = {(node, rank): file for node, rank, file in saved.solvers}
            self._exchange.refill(saved.clauses)
            for node in self.tree.open.values():
                self._check_for_only_child(node)

    def handle(self, event: events.Event) -> list[Command]:
        if not self.tree.open:
            return []
        match event:
            case events.ClausesArrived(core, records):
                self._exchange.publish(core, records)
                return self._deliver(core)
            case events.IntakeCounted(core, received, good):
                self._exchange.flow.adapt(core, received, good)
                return []
            case events.SolverSaved(node, rank, file):
                self._snapshots[node, rank] = file
                return []
        commands: list[Command] = [events.Discard(node.id) for node in self._change(event)]
        if not self.tree.open:
            return [events.AnswerUnsat()]
        for command in self._placement.arrange():
            commands += self._start(command) if isinstance(command, Solve) else [command]
            if isinstance(command, Split):
                self._export_sizes.pop(command.core, None)
        return commands

    def least_needed(self) -> int:
        return self._placement.least_needed()

    def saved_solvers(self) -> list[tuple[int, int, str]]:
        """The node, rank and file of each snapshot that is still of use."""
        self._snapshots = {k: file for k, file in self._snapshots.items() if k[0] in self.tree.open}
        return [(*key, file) for key, file in self._snapshots.items()]

    def save(self) -> SavedSearch:
        tree, clauses = self.tree, self._exchange.best_clauses()
        return SavedSearch(tree.nodes, tree.height, open_nodes(tree), clauses, self.saved_solvers())

    def stats(self) -> Stats:
        tree = self.tree
        return {
            **{"nodes": tree.nodes, "height": tree.height, "refuted": tree.refuted_share()},
            **{"splits": self._splits, "stopped_nodes": self._stopped},
            **self._exchange.stats(),
        }

    def figures(self) -> dict[str, float]:
        """Those of the whole job, under the names of protocol/figures.py."""
        if self._options["mode"] != "tree":
            return {}
        return {"refuted": self.tree.refuted_share(), "open_nodes": len(self.tree.open)}

    def flow_limits(self) -> dict[int, dict[int, float]]:
        """By receiver and then by sender, if there are any."""
        is_limited = self._options["sharing"] == "on" and self._options["flow"] != "off"
        return self._exchange.flow.limits if is_limited else {}

    def _start(self, solve: Solve) -> list[Command]:
        core, snapshot = solve.core, self._snapshots.get((solve.node.id, solve.rank))
        self._exchange.move(core, solve.node)
        self._export_sizes[core] = 0
        commands: list[Command] = [replace(solve, snapshot=snapshot)]
        if snapshot and (units := self._exchange.catch_up(core)):
            commands.append(Advise(core, Delivered(self._job, units)))
        return commands + self._deliver(core)

    def _change(self, event: events.TreeEvent) -> list[Node]:
        """Returns the nodes that it closes."""
        posts = self._placement.posts
        match event:
            case events.CoreGranted(core):
                posts[core] = None
                self._exchange.flow.join(core)
            case events.CoreLost(core):
                del posts[core]
                self._export_sizes.pop(core, None)
                self._exchange.move(core, None)
            case events.Refuted(node) if node in self.tree.open:
                return self._refute(self.tree.open[node])
            case events.SplitReady(core, parts):
                self.tree.add_children(node := self._end_task(core), parts)
                self._splits += 1
                self._check_for_only_child(node)
            case events.LimitReached(core):
                node = self._end_task(core)
                self._stopped += not node.is_stopped
                node.is_stopped = True
        return []

    def _end_task(self, core: int) -> Node:
        post, self._placement.posts[core] = self._placement.posts[core], None
        assert post
        return post.command.node

    def _refute(self, node: Node) -> list[Node]:
        closed = self.tree.refute(node)
        for gone in closed:
            self._exchange.close(gone)
        if parent := closed[0].parent:
            self._check_for_only_child(parent)
        return closed

    def _check_for_only_child(self, parent: Node) -> None:
        if self._options["only_child"] == "portfolio" and len(parent.children) == 1:
            self._exchange.let_rise(parent.children[0])

    def _deliver(self, core: int) -> list[Command]:
        commands: list[Command] = []
        if core not in self._export_sizes or self._options["sharing"] == "off":
            return commands
        if (size := self._exchange.flow.widest_from(core)) != self._export_sizes[core]:
            self._export_sizes[core] = size
            commands.append(Advise(core, ExportUpTo(size)))
        if records := self._exchange.collect(core):
            commands.append(Advise(core, Delivered(self._job, records)))
        return commands
