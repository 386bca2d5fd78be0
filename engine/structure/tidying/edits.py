"""The clauses and literals that a pass has struck out, and the copy of the formula without them."""

from ...cdcl.runner import Sliced
from ...formula import Numbers
from ...native import Array, Struct, hot, kernel, u8
from ..budget import Budget, in_batches
from ..clause_set import ClauseSet
from .loading import SortedClauses, end_clause, make_room


class Strikes(Struct):
    """What is to go from a ClauseSet."""

    is_clause_struck: Array[u8]
    is_literal_struck: Array[u8]  # By position.
    count: int


def no_strikes(clauses: ClauseSet) -> Strikes:
    count = len(clauses.starts) - 1
    return Strikes(is_clause_struck=count, is_literal_struck=len(clauses.literals))


@hot
def strike_clause(strikes: Strikes, clause: int) -> None:
    strikes.is_clause_struck[clause] = True
    strikes.count += 1


@hot
def strike_literal(strikes: Strikes, position: int) -> None:
    strikes.is_literal_struck[position] = True
    strikes.count += 1


@hot
def position_of(clauses: ClauseSet, clause: int, literal: int) -> int:
    """Where the clause has this literal, or -1."""
    low, high = clauses.starts[clause], clauses.starts[clause + 1]
    while low < high:
        middle = (low + high) >> 1
        if clauses.literals[middle] == literal:
            return middle
        if clauses.literals[middle] < literal:
            low = middle + 1
        else:
            high = middle
    return -1


@kernel
def _copy_rest(
    clauses: ClauseSet, strikes: Strikes, rest: SortedClauses, start: int, stop: int
) -> int:
    for clause in range(start, stop):
        if strikes.is_clause_struck[clause]:
            continue
        is_shortened = False
        for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
            if strikes.is_literal_struck[position]:
                is_shortened = True
            else:
                rest.literals[rest.size] = clauses.literals[position]
                rest.size += 1
        end_clause(rest, is_shortened)
    return clauses.starts[stop] - clauses.starts[start]


def what_is_left(clauses: ClauseSet, strikes: Strikes, budget: Budget) -> Sliced[SortedClauses]:
    count = len(clauses.starts) - 1
    rest = SortedClauses()
    make_room(rest, count, len(clauses.literals))
    yield from in_batches(budget, count, _copy_rest, clauses, strikes, rest)
    return rest


def contents_of(clauses: SortedClauses) -> tuple[Numbers, Numbers]:
    """Its literals and starts, without the room to spare."""
    return clauses.literals.numpy[: clauses.size], clauses.starts.numpy[: clauses.count + 1]
