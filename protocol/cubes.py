"""The binary tree of cube and conquer, which the cuber grows and the daemon keeps.

A cuber reports it as findings: pairs of a branch's number and a word. Its first branch has the
number 0. A word is one of those below, or else a literal: the branch is split on it, and its two
children get the next two numbers.

A cover is a closed branch in preorder: the literal of each split, and 0 for each leaf. A proof
needs it, to go from the clauses that refute the leaves to one that refutes the branch.
"""

from array import array
from collections.abc import Iterable, Iterator

CUBE, REFUTED = 2**31 - 1, -(2**31)

Place = tuple[int, bytes]

_LEAF = array("i", [0]).tobytes()


def negated(literals: Iterable[int]) -> list[int]:
    """The clause that refutes a cube, or the other way round."""
    return [-literal for literal in literals]


class Branch:
    """The formula under the literals of its path. It is closed once that has no model."""

    __slots__ = ("children", "cover", "depth", "is_closed", "is_implied", "literal", "parent")

    def __init__(self, parent: "Branch | None" = None, literal: int = 0) -> None:
        self.parent = parent
        self.literal = literal
        self.depth: int = parent.depth + 1 if parent else 0
        self.children: tuple[Branch, ...] = ()
        self.is_closed = False
        self.is_implied = False  # Lookahead has refuted its sibling.
        self.cover = _LEAF

    @property
    def sibling(self) -> "Branch":
        assert self.parent
        first, second = self.parent.children
        return second if self is first else first

    def split(self, literal: int) -> "tuple[Branch, ...]":
        self.children = Branch(self, literal), Branch(self, -literal)
        return self.children

    def lineage(self) -> "list[Branch]":
        """The branches from a child of the root down to this one."""
        branches = []
        branch = self
        while branch.parent:
            branches.append(branch)
            branch = branch.parent
        return branches[::-1]

    def path(self) -> list[int]:
        return [branch.literal for branch in self.lineage()]

    def cube(self) -> list[int]:
        """Its path, without what the clauses of refuted branches imply."""
        return [branch.literal for branch in self.lineage() if not branch.is_implied]

    def shortened_clause(self) -> list[int]:
        """The clause of a refuted branch, without the implied literals above it."""
        assert self.parent
        return negated([*self.parent.cube(), self.literal])

    def place(self, order: object) -> Place:
        """Its key in that `cube_order`. A discrepancy is a turn to the more constrained side."""
        turns = bytearray()
        branch = self  # Not by `lineage`: the daemon does this for each cube.
        while parent := branch.parent:
            turns.append(parent.children[1] is branch)
            branch = parent
        discrepancies = turns.count(1) if order == "discrepancy" else 0
        return discrepancies, bytes(turns[::-1])

    def preorder(self) -> "Iterator[Branch]":
        stack: list[Branch] = [self]
        while stack:
            branch = stack.pop()
            yield branch
            stack += reversed(branch.children)

    def highest_with(self) -> "Branch":
        """The highest branch that has no model if this one has none."""
        top = self
        while top.parent and top.sibling.is_closed:
            top = top.parent
        return top

    def close(self, keeps_cover: bool = False) -> None:
        """Mark it and all below it as refuted, and let its children go."""
        below = list(self.preorder())
        if keeps_cover:
            self.cover = b"".join(
                array("i", [each.children[0].literal]).tobytes() if each.children else each.cover
                for each in below
            )
        for each in below:
            each.is_closed = True
            each.children = ()


def closing_clauses(cover: bytes) -> Iterator[list[int]]:
    """For each split of the root's cover, the clause that refutes it. Children come first."""
    clause: list[int] = []
    is_second: list[bool] = []
    for word in array("i", cover):
        if word:
            clause.append(-word)
            is_second.append(False)
            continue
        while clause and is_second[-1]:
            del clause[-1], is_second[-1]
            yield list(clause)
        if clause:
            clause[-1] = -clause[-1]
            is_second[-1] = True
