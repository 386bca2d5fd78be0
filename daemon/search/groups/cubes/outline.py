"""The top of the tree of cubes, as the nodes that people watch."""

from .....protocol.cubes import Branch
from .....protocol.records import flatten
from ... import events
from ...tree import Part
from ..group import SharedState

_DEPTH = 5


class Outline:
    """Mirrors the upper branches in the partition tree, and tells the watcher of each change."""

    def __init__(self, shared: SharedState, root: Branch) -> None:
        self._shared = shared
        self._nodes = {root: shared.tree.root}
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
        """Mirror a split. `name` is the input's literal for its first child."""
        if branch.depth < _DEPTH:
            node = self._nodes[branch]
            parts = (Part(flatten([[child.literal]]), share=0.5) for child in branch.children)
            self._shared.tree.add_children(node, parts)
            self._nodes |= zip(branch.children, node.children, strict=True)
            self._shared.watcher(events.Grew(node.id, [[name, 0], [-name, 0]]))

    def close(self, branch: Branch, top: Branch) -> None:
        """Mirror the refutation of a branch, with which all below `top` closes."""
        if top in self._nodes:
            number = self.node_of(branch)
            self._shared.tree.refute(self._shared.tree.open[number])
            self._shared.watcher(events.Refuted(number))
