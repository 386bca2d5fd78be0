"""The proof steps of a split, which let the logs of many nodes form one proof.

Each node has a fresh variable, its selector, that is true just where its decisions hold, and a
clause with tag t is logged with the negated selector of the node at depth t. Child i of a split
is s_i <-> r_(i-1) & cube_i, and what remains is r_i <-> r_(i-1) & -s_i, where r_0 is the parent.
"""

from collections.abc import Iterable

from .buffer import ALWAYS
from .writer import ProofWriter


class SplitProof:
    """Logs one split below the path that has `selectors`, with two fresh variables per child."""

    def __init__(self, writer: ProofWriter, selectors: list[int]) -> None:
        self._writer = writer
        self._selectors = list(selectors)
        self._parent = selectors[-1]
        self._children: list[int] = []

    def add_child(self, cube: list[int], constraints: Iterable[list[int]]) -> int:
        """Define the next child, and the remainder as the next tag. Returns the child's selector.

        The constraints must follow from the cube and the remainder so far by unit propagation.
        """
        before = self._selectors[-1]
        child = self.define([before, *cube])
        for clause in constraints:
            self._writer.pin([*clause, -child])
        remainder = self.define([before, -child])
        self._writer.pin([*(-literal for literal in cube), -remainder])
        self._selectors.append(remainder)
        self._writer.set_selectors(self._selectors)
        self._children.append(child)
        return child

    def close(self) -> None:
        """Log that the children cover their parent. The last remainder must be refuted."""
        self._writer.pin(self._children + ([] if self._parent == ALWAYS else [-self._parent]))

    def define(self, conjuncts: list[int]) -> int:
        """Define a fresh variable as a conjunction. It leads each step, as the pivot of RAT."""
        name = self._writer.fresh_variable()
        literals = [x for x in conjuncts if x != ALWAYS]
        self._writer.pin([name, *(-literal for literal in literals)])
        for literal in literals:
            self._writer.pin([-name, literal])
        return name
