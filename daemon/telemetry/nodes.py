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
    return (view.parent, view.clauses) == (node.parent and node.parent.id, _clauses_of(node))


class NodeBook:
    """Parents come before their children."""

    def __init__(self, nodes: Iterable[NodeView] = ()) -> None:
        self.nodes = {node.id: node for node in nodes}
        self.changes = Changes()
        self._open = set[int]()  # From `align` on. A book that is only read needs none.

    def align(self, tree: PartitionTree, now: float) -> None:
        """At the start of a run.

        After a crash its checkpoint may be older or newer than this, and may use ids otherwise.
        """
        known, self.nodes = self.nodes, {}
        for number in sorted({n for n in known if n < tree.nodes} | tree.open.keys()):
            view, node = known.get(number), tree.open.get(number)
            has_parent = view and self.nodes.get(view.parent or 0) is known.get(view.parent or 0)
            if view and (has_parent or not number) and (not node or _is_view_of(view, node)):
                self.nodes[number] = view
            elif node:
                self._add(node, [], now)
        for view in self.nodes.values():
            if node := tree.open.get(view.id):
                view.state, view.closed = views.STOPPED if node.is_stopped else views.OPEN, None
            elif view.closed is None:
                view.state, view.closed = views.REFUTED, now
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
        """Once the tree has done so. Returns the highest node that closed, if any did."""
        if number not in self._open:
            return None
        self._close(highest := self.nodes[number], views.REFUTED, now)
        while highest.parent is not None and highest.parent not in tree.open:
            self._close(highest := self.nodes[highest.parent], views.COVERED, now)
        for below in self._open.intersection(node.id for node in tree.last_closed):
            self._close(self.nodes[below], views.MOOT, now)
        if len(self.nodes) - len(self._open) > MOST_CLOSED:
            self._hide_deepest()
        return highest

    def _add(self, node: Node, outline: list[int], now: float) -> None:
        parent = node.parent and self.nodes[node.parent.id]
        share = node.part.share * (parent.share if parent else 1)
        above, clauses = parent.id if parent else None, _clauses_of(node)
        self.nodes[node.id] = NodeView(node.id, above, node.depth, share, clauses, outline, now)
        self._open.add(node.id)
        self.changes.touch(node.id)

    def _close(self, node: NodeView, state: str, now: float) -> None:
        self.mark(node.id, state)
        node.closed = now
        self._open.remove(node.id)

    def _hide_deepest(self) -> None:
        closed = [node for node in self.nodes.values() if node.id not in self._open]
        for node in sorted(closed, key=lambda node: -node.depth)[: -MOST_CLOSED * 3 // 4]:
            if node.parent is not None:
                self.nodes[node.parent].hidden += 1 + self.nodes.pop(node.id).hidden
        self.changes.touch_all()
