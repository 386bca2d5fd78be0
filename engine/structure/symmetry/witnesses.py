"""The two kinds of witness that steps have: a symmetry, and setting one literal false."""

from typing import NamedTuple

import numpy as np

from ...formula import Numbers
from ...literals import dimacs_number
from ..clause_set import as_dimacs
from .steps import ALWAYS_TRUE, BreakingStep

_NOTHING = np.zeros(0, np.int32)


class Symmetry(NamedTuple):
    """The literals that it moves, and the image of each."""

    moved: Numbers
    images: Numbers

    def steps(self, clauses: list[tuple[int, ...]]) -> list[BreakingStep]:
        """A step for each clause, with this as its witness."""
        is_positive = self.moved & 1 == 0
        witness = self.moved[is_positive] >> 1, as_dimacs(self.images[is_positive])
        return [BreakingStep(tuple(map(dimacs_number, clause)), *witness) for clause in clauses]


def images_under(symmetry: Symmetry, literals: Numbers, identity: Numbers) -> Numbers:
    """`identity` has each literal at its own index, and is borrowed."""
    identity[symmetry.moved] = symmetry.images
    images = identity[literals]
    identity[symmetry.moved] = symmetry.moved
    return images


def falsifying_step(literal: int, *others: int) -> BreakingStep:
    """A clause that forbids these literals together, and is met by setting the first one false."""
    clause = tuple(dimacs_number(each ^ 1) for each in (literal, *others))
    value = ALWAYS_TRUE if literal & 1 else -ALWAYS_TRUE
    return BreakingStep(clause, np.array([literal >> 1], np.int32), np.array([value], np.int32))


def implied_step(literal: int) -> BreakingStep:
    """A unit that follows by propagation, and so needs no witness."""
    return BreakingStep((dimacs_number(literal),), _NOTHING, _NOTHING)
