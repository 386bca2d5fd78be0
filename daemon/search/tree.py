"""Iterative partitioning (Hyvärinen, Junttila and Niemelä, 2010; Irfan, 2013).

A node is the base formula plus the constraints on its path. Its children cover it, so it is
refuted when it is refuted itself or when all of them are. Parents keep running beside their
children, and a free core takes the first node in breadth-first order that nobody runs; if there
is none, it splits the first leaf.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field

from .events import (
    AnswerUnsat,
    Command,
    Constraints,
    CoreGranted,
    CoreLost,
    Cube,
    Event,
    Path,
    Refuted,
    Solve,
    Split,
    SplitReady,
    Wait,
)

MAX_DEPTH = 1000  # A clause's tag is a depth, and has 15 bits.


@dataclass(eq=False)
class Node:
    id: int
    parent: "Node | None"
    path: Path
    children: list["Node"] = field(default_factory=list)  # Those that are open.
    solver: int | None = None  # Cores.
    splitter: int | None = None

    @property
    def depth(self) -> int:
        return len(self.path)

    def breadth_first(self) -> Iterator["Node"]:
        queue: deque[Node] = deque([self])
        while queue:
            yield (node := queue.popleft())
            queue.extend(node.children)


def scatter(cubes: tuple[Cube, ...], exhaustive: bool) -> list[Constraints]:
    """Each child is one cube without the earlier ones, and the last is what remains."""
    children: list[Constraints] = []
    excluded: Constraints = ()
    for cube in cubes:
        children.append(excluded + tuple((literal,) for literal in cube))
        excluded += (tuple(-literal for literal in cube),)
    return children if exhaustive else [*children, excluded]


class PartitionTree:
    def __init__(self, fanout: int) -> None:
        self._fanout = fanout
        self._root = Node(0, None, ())
        self._open = {0: self._root}  # Ids are never reused.
        self._free: list[int] = []
        self._stopped: list[int] = []  # Free cores that are still at work on a refuted node.
        self.nodes = 1
        self.height = 0

    def handle(self, event: Event) -> list[Command]:
        match event:
            case CoreGranted(core):
                self._free.append(core)
            case CoreLost(core):
                self._forget(core)
            case Refuted(node, depth) if node in self._open:
                self._refute(self._open[node], depth)
            case SplitReady(node, cubes, exhaustive) if node in self._open:
                self._add_children(self._open[node], scatter(cubes, exhaustive))
        return self._assign() if self._open else [AnswerUnsat()]

    def _forget(self, core: int) -> None:
        self._free = [other for other in self._free if other != core]
        for node in self._open.values():
            node.solver = None if node.solver == core else node.solver
            node.splitter = None if node.splitter == core else node.splitter

    def _refute(self, node: Node, depth: int) -> None:
        while node.parent and (node.depth > depth or node.parent.children == [node]):
            node = node.parent
        if node.parent:
            node.parent.children.remove(node)
        for gone in node.breadth_first():
            del self._open[gone.id]
            self._stopped += [core for core in (gone.solver, gone.splitter) if core is not None]

    def _add_children(self, node: Node, children: list[Constraints]) -> None:
        if node.splitter is None:
            return  # From a core that was lost.
        self._free.insert(0, node.splitter)
        node.splitter = None
        for constraints in children:
            child = Node(self.nodes, node, (*node.path, constraints))
            node.children.append(child)
            self._open[child.id] = child
            self.nodes += 1
            self.height = max(self.height, child.depth)

    def _assign(self) -> list[Command]:
        commands: list[Command] = []
        stopped, self._stopped = self._stopped, []
        free = deque(stopped + self._free)
        nodes = list(self._root.breadth_first())
        for node in nodes:
            if free and node.solver is None:
                node.solver = free.popleft()
                commands.append(Solve(node.solver, node.id, node.path))
        for node in nodes:
            if free and not node.children and node.splitter is None and node.depth < MAX_DEPTH:
                node.splitter = free.popleft()
                commands.append(Split(node.splitter, node.id, node.path, self._fanout))
        self._free = list(free)
        return commands + [Wait(core) for core in free if core in stopped]
