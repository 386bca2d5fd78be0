"""The top of the tree of cubes, as the nodes that people watch."""

from collections.abc import Callable

from ....protocol.cubes import Branch
from ....protocol.records import flatten
from .. import events
from ..tree import Part, PartitionTree

_DEPTH = 5


class Outline:
    def __init__(
        self, tree: PartitionTree, root: Branch, tell: Callable[[events.Change], None]
    ) -> None:
        self._tree, self._tell = tree, tell
        self._nodes = {root: tree.root}
        for branch in root.preorder():
            if branch.parent in self._nodes and not branch.is_closed:
                for node in self._nodes[branch.parent].children:
                    if node.part.constraints == flatten([[branch.literal]]):
                        self._nodes[branch] = node

    def node_of(self, branch: Branch) -> int:
        while branch not in self._nodes and branch.parent:
            branch = branch.parent
        return self._nodes[branch].id

    def split(self, branch: Branch, name: int) -> None:
        """`name` is the input's literal for its first child."""
        if branch.depth < _DEPTH:
            node = self._nodes[branch]
            parts = (Part(flatten([[child.literal]]), share=0.5) for child in branch.children)
            self._tree.add_children(node, parts)
            self._nodes |= zip(branch.children, node.children, strict=True)
            self._tell(events.Grew(node.id, [[name, 0], [-name, 0]]))

    def close(self, branch: Branch, top: Branch) -> None:
        if top in self._nodes:
            self._tree.refute(self._tree.open[number := self.node_of(branch)])
            self._tell(events.Refuted(number))
