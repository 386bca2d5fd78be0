"""Turns a caller's literals into 32-bit numbers, or raises TypeError or ValueError."""

from array import array
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...protocol.limits import MAX_VARIABLES
from ..formula import largest_variable

_TOO_LARGE = "{} has a variable past the limit of 100 million"
_ZERO = "{} holds 0, which is no literal"


def literals_of(given: Iterable[int], what: str) -> tuple["array[int]", int]:
    """The literals, and their largest variable."""
    try:
        literals = array("i", given if type(given) is list else list(given))
    except TypeError:
        raise TypeError(f"{what} is not a list of integers: {given!r:.60}") from None
    except OverflowError:
        raise ValueError(_TOO_LARGE.format(what)) from None
    if 0 in literals:
        raise ValueError(_ZERO.format(what))
    largest = max(max(literals), -min(literals)) if literals else 0
    if largest > MAX_VARIABLES:
        raise ValueError(_TOO_LARGE.format(what))
    return literals, largest


def _flatten_array(formula: np.ndarray) -> tuple["array[int]", int]:
    if formula.dtype.kind not in "iu" or formula.ndim not in (1, 2):
        kind = f"{formula.ndim} dimensions of {formula.dtype}"
        raise TypeError(f"an array of clauses has integers in 1 or 2 dimensions, not {kind}")
    largest = largest_variable(formula)
    if largest > MAX_VARIABLES:
        raise ValueError(_TOO_LARGE.format("the array"))
    if formula.ndim == 2:
        if not formula.all():
            raise ValueError(_ZERO.format(f"clause {formula.all(axis=1).argmin() + 1}"))
        formula = np.pad(formula, ((0, 0), (0, 1)))
    elif formula[-1] != 0:
        raise ValueError("in a flat array each clause ends with 0, but the last does not")
    return array("i", formula.astype(np.int32).tobytes()), largest


def flatten(formula: Any) -> tuple["array[int]", int]:
    """The literals with a 0 after each clause, and their largest variable."""
    if isinstance(formula, np.ndarray) and formula.dtype != object and formula.shape[:1] != (0,):
        return _flatten_array(formula)
    numbers, largest = array("i"), 0
    for count, clause in enumerate(formula, 1):
        literals, own = literals_of(clause, f"clause {count}")
        numbers += literals
        numbers.append(0)
        largest = max(largest, own)
    return numbers, largest
