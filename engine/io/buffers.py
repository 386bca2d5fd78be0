"""Clauses that a Python caller holds in a buffer of integers, such as numpy's or `array`'s."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...protocol.limits import MAX_VARIABLES
from ..formula import largest_variable

TOO_LARGE = "{} has a variable past the limit of 100 million"
ZERO = "{} holds 0, which is no literal"


def flat_clauses(buffer: Any) -> tuple[NDArray[np.int32], int]:
    """The literals with a 0 after each clause, and their largest variable.

    The buffer holds just that, or a clause in each row. Raises TypeError or ValueError.
    """
    if isinstance(buffer, bytes | bytearray):
        raise TypeError("bytes are no array of clauses. For a formula's text, write it to a file")
    numbers = np.asarray(buffer)
    if numbers.shape[:1] == (0,):
        return np.zeros(0, np.int32), 0
    if numbers.dtype.kind not in "iu" or numbers.ndim not in (1, 2):
        kind = f"{numbers.ndim} dimensions of {numbers.dtype}"
        raise TypeError(f"an array of clauses has integers in 1 or 2 dimensions, not {kind}")
    largest = largest_variable(numbers)
    if largest > MAX_VARIABLES:
        raise ValueError(TOO_LARGE.format("the array"))
    if numbers.ndim == 2:
        if not numbers.all():
            raise ValueError(ZERO.format(f"clause {numbers.all(axis=1).argmin() + 1}"))
        numbers = np.pad(numbers, ((0, 0), (0, 1)))
    elif numbers[-1] != 0:
        raise ValueError("in a flat array each clause ends with 0, but the last does not")
    return numbers.astype(np.int32).ravel(), largest
