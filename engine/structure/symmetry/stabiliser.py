"""The symmetries that keep what has been fixed, as a partition of the literals that they respect.

One that maps a literal to another is searched by individualising and refining (McKay and Piperno,
2014): the first on the left, the second on the right, and then further pairs until a guess holds.
The search is incomplete, since it does not go back on a pair whose traces were equal.
"""

import numpy as np

from ...cdcl.runner import Sliced
from ...formula import Numbers
from ...literals import NO_LITERAL
from ..budget import Budget
from ..clause_set import ClauseSet
from .guessing import is_symmetry, match_moved, new_guess
from .partition import members_of, merge_back, partition_by
from .refining import split_off
from .witnesses import Symmetry

_MOST_IMAGES = 8  # That are tried for one literal.


class Stabiliser:
    """A group of symmetries. Between its calls, the two sides are the same partition."""

    def __init__(self, clauses: ClauseSet, colours: Numbers, budget: Budget) -> None:
        self.clauses = clauses
        self.budget = budget
        self.left = partition_by(colours, clauses)
        self.right = partition_by(colours, clauses)
        self._guess = new_guess(clauses)

    def keep(self, *groups: list[int]) -> Sliced[None]:
        """Go on with the symmetries that map each of these groups of literals to itself."""
        for side in (self.left, self.right):
            yield from split_off(self.clauses, side, list(groups), self.budget)

    def symmetry(self, literal: int, image: int) -> Sliced[Symmetry | None]:
        """One that maps the literal to the image. It prefers a swap, which moves fewer others."""
        swap = yield from self._search([[literal], [image]], [[image], [literal]])
        return swap or (yield from self._search([[literal]], [[image]]))

    def _search(self, sources: list[list[int]], images: list[list[int]]) -> Sliced[Symmetry | None]:
        first_new = self.left.cell_count
        yield from split_off(self.clauses, self.left, sources, self.budget)
        found = None
        if (yield from self._follows(images)):
            found = yield from self._descend(first_new)
        merge_back(self.left, first_new)
        merge_back(self.right, first_new)
        return found

    def _follows(self, images: list[list[int]]) -> Sliced[bool]:
        """Whether these split the right side as the left one was last split. If not, undo it."""
        left, right = self.left, self.right
        before = right.cell_count
        yield from split_off(self.clauses, right, images, self.budget)
        if left.trace == right.trace and left.cell_count == right.cell_count:
            return True
        merge_back(right, before)
        return False

    def _descend(self, first_new: int) -> Sliced[Symmetry | None]:
        clauses, guess, budget = self.clauses, self._guess, self.budget
        sides = self.left, self.right
        while True:
            moved, images = yield from match_moved(clauses, guess, sides, first_new, budget)
            if (yield from is_symmetry(clauses, guess, moved, images, budget)):
                return Symmetry(moved, images)
            literal, image = self._next_pair(moved, images)
            if literal == NO_LITERAL or not (yield from self._pair_off(literal, image)):
                return None

    def _next_pair(self, moved: Numbers, images: Numbers) -> tuple[int, int]:
        """A literal whose image is still open, and its likeliest one."""
        sizes = self.left.cells.numpy["size"][self.left.cell_of.numpy[moved]]
        open_ones = np.flatnonzero(sizes > 1)
        if len(open_ones) == 0:
            return self._guess.neighbour, self._guess.neighbour
        index = open_ones[sizes[open_ones].argmin()]
        return int(moved[index]), int(images[index])

    def _pair_off(self, literal: int, likeliest: int) -> Sliced[bool]:
        """Individualise it on the left, and some image on the right. Says whether one fits."""
        others = members_of(self.right, self.left.cell_of[literal])[:_MOST_IMAGES].tolist()
        yield from split_off(self.clauses, self.left, [[literal]], self.budget)
        for image in dict.fromkeys([likeliest, *others]):
            if (yield from self._follows([[image]])):
                return True
        return False
