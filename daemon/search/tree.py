"""The partition tree, of which only the open nodes are kept.

A node is the base formula plus the constraints on its path. Its children cover it, so it is
refuted when it is refuted itself or when all of them are.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from heapq import heappop, heappush

MAX_DEPTH = 1000  # A clause's tag is a depth, and has 15 bits.
_FIRST_TIDYING = 64


@dataclass(frozen=True)
class Part:
    """What a child adds to its parent. The names of its fields are stored keys."""

    constraints: bytes = b""
    share: float = 1.0  # Of its parent's search space.
    has_pure_literals: bool = False
    selector: int = 0


@dataclass(eq=False)
class Node:
    """A subproblem: its parent, and one part more."""

    id: int
    parent: "Node | None" = field(default=None, repr=False)
    part: Part = Part()
    depth: int = 0
    children: list["Node"] = field(default_factory=list, repr=False)
    is_stopped: bool = False  # It reached a limit, and is left to its children.
    warm_start: bytes = field(default=b"", repr=False)  # What its solver has left for them.

    @property
    def path(self) -> list["Node"]:
        """From the root down to this node."""
        nodes: list[Node] = [self]
        while parent := nodes[-1].parent:
            nodes.append(parent)
        return nodes[::-1]

    @property
    def role(self) -> str:
        if self.parent is None:
            return "root"
        return "middle" if self.children else "leaf"

    def breadth_first(self) -> list["Node"]:
        nodes: list[Node] = [self]
        for node in nodes:
            nodes += node.children
        return nodes


class NodeQueue:
    """Gives the nodes that still `qualify`, in breadth-first order."""

    def __init__(self, qualifies: Callable[[Node], bool]) -> None:
        self._qualifies = qualifies
        self._heap: list[tuple[int, list[int], Node]] = []
        self._members: set[Node] = set()
        self._tidy_at = _FIRST_TIDYING

    def offer(self, node: Node) -> None:
        if node not in self._members and self._qualifies(node):
            self._members.add(node)
            heappush(self._heap, (node.depth, [step.id for step in node.path], node))
        if len(self._heap) >= self._tidy_at:
            self._heap = sorted(entry for entry in self._heap if self._qualifies(entry[-1]))
            self._members = {node for *_, node in self._heap}
            self._tidy_at = 2 * len(self._heap) + _FIRST_TIDYING

    def take(self) -> Node | None:
        while self._heap:
            node = heappop(self._heap)[-1]
            self._members.remove(node)
            if self._qualifies(node):
                return node
        return None


class PartitionTree:
    """The open nodes, and how many there have been."""

    def __init__(self) -> None:
        self.root = Node(0)
        self.open = {0: self.root}  # Ids are never reused.
        self.nodes = 1
        self.height = 0
        self.last_closed: list[Node] = []

    def add_children(self, node: Node, parts: Iterable[Part]) -> None:
        for part in parts:
            self.attach(self.nodes, node, part)
            self.nodes += 1

    def attach(self, number: int, parent: Node, part: Part) -> None:
        child = Node(number, parent, part, parent.depth + 1)
        self.open[number] = child
        parent.children.append(child)
        self.height = max(self.height, child.depth)

    def refute(self, node: Node) -> list[Node]:
        """Close a node. Returns all that close with it, the highest first."""
        while node.parent and len(node.parent.children) == 1:
            node = node.parent
        if node.parent:
            node.parent.children.remove(node)
        self.last_closed = [self.open.pop(gone.id) for gone in node.breadth_first()]
        return self.last_closed

    def refuted_share(self) -> float:
        """The share of the root's search space that lies in no open leaf."""
        shares: dict[Node | None, float] = {None: 1.0}
        for node in self.open.values():  # A parent comes before its children.
            shares[node] = shares[node.parent] * node.part.share
        leaves = [node for node in self.open.values() if not node.children]
        return max(0.0, 1.0 - sum(shares[leaf] for leaf in leaves))
