"""The parts of cubes that are known to have no model. Each refutes every cube that contains it."""

from collections.abc import Iterator

_Trie = dict[int, "_Trie"]

_END = 0


class UnsatCores:
    """A trie of them. All keep the order of their paths, so those of one subtree share a start."""

    def __init__(self) -> None:
        self._root: _Trie = {}
        self.count = 0

    def add(self, unsat_core: list[int]) -> None:
        self.count += 1
        node = self._root
        for literal in (*unsat_core, _END):
            node = node.setdefault(literal, {})

    def refute(self, cube: list[int]) -> bool:
        literals = set(cube)
        stack = [self._root]
        while stack:
            node = stack.pop()
            if _END in node:
                return True
            stack += (node[literal] for literal in literals.intersection(node))
        return False

    def __iter__(self) -> Iterator[list[int]]:
        stack: list[tuple[_Trie, list[int]]] = [(self._root, [])]
        while stack:
            node, start = stack.pop()
            if _END in node:
                yield start
            else:
                stack += ((child, [*start, literal]) for literal, child in node.items())
