"""Cardinality constraints, and the cutting-planes sums that refute them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class AtMost:
    """At most `bound` of these DIMACS literals, on distinct variables, are true.

    Any `bound + 1` of them lead to a conflict by unit propagation in the formula. A clause is the
    case that not all its negated literals are true. With `bound == len(literals)` it is an axiom.
    """

    literals: tuple[int, ...]
    bound: int


@dataclass(frozen=True)
class Sum:
    """The sum of constraints, each times a positive factor, divided and rounded down.

    A literal and its negation add up to 1. The divisor divides every coefficient that is left.
    """

    terms: "tuple[tuple[int, AtMost | Sum], ...]"
    divisor: int = 1
