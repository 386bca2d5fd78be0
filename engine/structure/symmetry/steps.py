"""A step of symmetry breaking: a clause, with the witness of its substitution redundancy."""

from typing import NamedTuple

from ...formula import Numbers

ALWAYS_TRUE = 2**31 - 1  # As an image. Its negation is always false.


class BreakingStep(NamedTuple):
    """A clause that keeps the formula satisfiable, in DIMACS literals.

    The witness repairs any model that falsifies the clause: `moved[i]` takes the value that the
    literal `images[i]` had. The result must satisfy the formula, all earlier steps and the clause.
    """

    clause: tuple[int, ...]
    moved: Numbers  # Distinct variables, none of them frozen.
    images: Numbers
