"""Turns a caller's literals into 32-bit numbers, or raises TypeError or ValueError."""

import operator
from array import array
from collections.abc import Iterable
from typing import Any, NamedTuple

from ...protocol.buffers import is_buffer
from ...protocol.limits import MAX_VARIABLES
from ..io.buffers import TOO_LARGE, ZERO, flat_clauses

_MOST_WEIGHT = 2**62


class AtMostConstraint(NamedTuple):
    """The constraint that the weights of the true literals add up to at most `bound`."""

    literals: "array[int]"
    bound: int
    weights: list[int]


class Additions(NamedTuple):
    """What a formula holds."""

    numbers: "array[int]"  # The literals of its clauses, with a 0 after each clause.
    largest: int  # Of their variables.
    constraints: list[AtMostConstraint]


def literals_of(given: Iterable[int], what: str) -> tuple["array[int]", int]:
    """The literals, and their largest variable."""
    try:
        literals = array("i", given if type(given) is list else list(given))
    except TypeError:
        raise TypeError(f"{what} is not a list of integers: {given!r:.60}") from None
    except OverflowError:
        raise ValueError(TOO_LARGE.format(what)) from None
    if 0 in literals:
        raise ValueError(ZERO.format(what))
    largest = max(max(literals), -min(literals)) if literals else 0
    if largest > MAX_VARIABLES:
        raise ValueError(TOO_LARGE.format(what))
    return literals, largest


def variables_of(given: Iterable[int], what: str) -> "array[int]":
    """The variables, each once and in their order."""
    variables, _ = literals_of(given, what)
    if min(variables, default=1) < 0:
        raise ValueError(f"{what} holds {min(variables)}, which is no variable")
    return array("i", dict.fromkeys(variables))


def at_most_of(
    what: str, given: Iterable[int], bound: int, weights: Iterable[int] = ()
) -> AtMostConstraint:
    literals, _ = literals_of(given, what)
    try:
        bound = operator.index(bound)
        weights = list(map(operator.index, weights)) or [1] * len(literals)
    except TypeError:
        raise TypeError(f"the bound and the weights of {what} must be integers") from None
    if len(weights) != len(literals):
        raise ValueError(f"{what} has {len(literals)} literals, but {len(weights)} weights")
    if max(sum(map(abs, weights)), abs(bound)) > _MOST_WEIGHT:
        raise ValueError(f"the bound and the summed weights of {what} may reach 2^62 at most")
    return AtMostConstraint(literals, bound, weights)


def is_at_most(clause: Any) -> bool:
    """Whether it is `[literals, bound]` or `[literals, bound, weights]`, as in PySAT's CNFPlus."""
    is_short = isinstance(clause, list | tuple) and len(clause) in (2, 3)
    return is_short and isinstance(clause[0], list | tuple) and not isinstance(clause[1], Iterable)


def additions_of(formula: Any) -> Additions:
    if is_buffer(formula):
        flat, largest = flat_clauses(formula)
        return Additions(array("i", flat.tobytes()), largest, [])
    numbers, largest, constraints = array("i"), 0, []
    for count, clause in enumerate(formula, 1):
        try:
            literals, own = literals_of(clause, f"clause {count}")
        except TypeError:
            if not is_at_most(clause):
                raise
            constraints.append(at_most_of(f"constraint {count}", *clause))
            continue
        numbers += literals
        numbers.append(0)
        largest = max(largest, own)
    return Additions(numbers, largest, constraints)
