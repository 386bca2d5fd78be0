"""Every node of a job with its fate, where the search itself keeps only the open ones."""

from array import array
from collections.abc import Iterable
from itertools import chain, repeat

from ...protocol.messages import views
from ...protocol.messages.views import NodeView
from ..search.tree import Node, PartitionTree
from .changes import Changes

MOST_CLOSED = 20_000


def _clauses_of(node: Node) -> int:
    return array("i", node.part.constraints).count(0)


def _is_view_of(view: NodeView, node: Node) -> bool:
    parent = node.parent.id if node.parent else None
    return view.parent == parent and view.clauses == _clauses_of(node)


class NodeHistory:
    """The views of a job's nodes, with parents before their children."""

    def __init__(self, nodes: Iterable[NodeView] = ()) -> None:
        self.nodes = {node.id: node for node in nodes}
        self.changes = Changes()
        self._open = set[int]()  # From `align` on. One that is only read needs none.

    def align(self, tree: PartitionTree, now: float) -> None:
        """Make the views agree with the tree, at the start of a run.

        After a crash its checkpoint may be older or newer than this, and may use ids otherwise.
        """
        known, self.nodes = self.nodes, {}
        for number in sorted({n for n in known if n < tree.nodes} | tree.open.keys()):
            view, node = known.get(number), tree.open.get(number)
            parent = view.parent if view else None
            has_its_parent = parent is None or self.nodes.get(parent) is known.get(parent)
            if view and has_its_parent and (not node or _is_view_of(view, node)):
                self.nodes[number] = view
            elif node:
                self._add(node, [], now)
        for view in self.nodes.values():
            if node := tree.open.get(view.id):
                view.state = views.STOPPED if node.is_stopped else views.OPEN
                view.closed = None
            elif view.closed is None:
                view.state = views.REFUTED
                view.closed = now
        self._open = set(tree.open)

    def add_children(self, parent: Node, outlines: list[list[int]], now: float) -> None:
        for child, outline in zip(parent.children, chain(outlines, repeat([])), strict=False):
            self._add(child, outline, now)

    def mark(self, number: int, state: str) -> None:
        if number in self._open:
            self.nodes[number].state = state
            self.changes.touch(number)

    def credit(self, number: int, seconds: float, counts: views.Figures) -> None:
        if node := self.nodes.get(number):
            node.seconds += seconds
            node.counts = sums = node.counts or {}
            for name, amount in counts.items():
                sums[name] = sums.get(name, 0) + amount
            self.changes.touch(number)

    def refute(self, number: int, tree: PartitionTree, now: float) -> NodeView | None:
        """Close the nodes that the tree has just closed, and return the highest of them."""
        if number not in self._open:
            return None
        highest = self._close(number, views.REFUTED, now)
        while highest.parent is not None and highest.parent not in tree.open:
            highest = self._close(highest.parent, views.COVERED, now)
        for below in self._open.intersection(node.id for node in tree.last_closed):
            self._close(below, views.MOOT, now)
        if len(self.nodes) - len(self._open) > MOST_CLOSED:
            self._hide_deepest()
        return highest

    def _add(self, node: Node, outline: list[int], now: float) -> None:
        view = NodeView(node.id, None, node.depth, node.part.share, _clauses_of(node), outline, now)
        if node.parent:
            view.parent = node.parent.id
            view.share *= self.nodes[node.parent.id].share
        self.nodes[node.id] = view
        self._open.add(node.id)
        self.changes.touch(node.id)

    def _close(self, number: int, state: str, now: float) -> NodeView:
        self.mark(number, state)
        self.nodes[number].closed = now
        self._open.remove(number)
        return self.nodes[number]

    def _hide_deepest(self) -> None:
        closed = [node for node in self.nodes.values() if node.id not in self._open]
        for node in sorted(closed, key=lambda node: -node.depth)[: -MOST_CLOSED * 3 // 4]:
            if node.parent is not None:
                self.nodes[node.parent].hidden += 1 + self.nodes.pop(node.id).hidden
        self.changes.touch_all()
