"""Names and numbers of variables: simplifying numbers them anew, and their names stay.

A name is the variable's number outside the solver. An eliminated variable loses its place inside.
An invented one has no place outside: its name is FIRST_INVENTED or above.
"""

import numpy as np
from numpy.typing import NDArray

from ..literals import NO_LITERAL, positive, sign_of, variable_of
from ..native import hot
from .state import State

ELIMINATED = 0  # In place of the variable that a name stands for.


@hot
def name_of(state: State, literal: int) -> int:
    """A literal's DIMACS number outside the solver."""
    return sign_of(literal) * state.names[variable_of(literal)]


@hot
def literal_named(state: State, number: int) -> int:
    """The literal with this DIMACS number, or NO_LITERAL if the solver has no such variable."""
    variable = state.named[abs(number)] if abs(number) < len(state.named) else ELIMINATED
    return NO_LITERAL if variable == ELIMINATED else positive(variable) + (number < 0)


def variables_named(state: State, numbers: NDArray[np.int32]) -> NDArray[np.int32]:
    """The variables inside, with the signs of these DIMACS literals. A 0 stays."""
    inner = state.named.numpy[np.abs(numbers)]
    gone = numbers[(inner == ELIMINATED) & (numbers != 0)]
    if len(gone):
        raise ValueError(f"variable {abs(gone[0])} was eliminated: freeze it before solving")
    return inner * np.sign(numbers)


def by_name(state: State, values: NDArray[np.generic], count: int, default: float = 0) -> NDArray:
    """Turn an item per variable into one for each of the names from 1 to `count`."""
    inner = state.named.numpy[1 : count + 1]
    return np.where(inner == ELIMINATED, values.dtype.type(default), values[inner])
