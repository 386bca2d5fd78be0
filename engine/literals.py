"""Literals inside kernels: variable v (from 1) is 2v when true and 2v + 1 when false."""

from .native import hot

NO_LITERAL = 0
FIRST_LITERAL = 2

# Outside a solver, the variables that it invents have the names from this one on.
FIRST_INVENTED = 1 << 30


@hot
def variable_of(literal: int) -> int:
    return literal >> 1


@hot
def positive(variable: int) -> int:
    return 2 * variable


@hot
def negate(literal: int) -> int:
    return literal ^ 1


@hot
def sign_of(literal: int) -> int:
    """1 for a positive literal, -1 for a negative one."""
    return 1 - 2 * (literal & 1)


@hot
def from_dimacs(number: int) -> int:
    return 2 * number if number > 0 else 1 - 2 * number


@hot
def to_dimacs(literal: int) -> int:
    return sign_of(literal) * variable_of(literal)


def dimacs_number(literal: int) -> int:
    """`to_dimacs`, for Python."""
    return -(literal >> 1) if literal & 1 else literal >> 1
