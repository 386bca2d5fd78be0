"""Looks up the clauses of a literal, and a literal in a clause."""

from ...native import hot, prefetch, routine
from ..clause_set import ClauseSet

_AHEAD = 8


@hot
def clause_at(clauses: ClauseSet, place: int) -> int:
    """The clause at this place of the occurrence lists. Those after it are fetched meanwhile."""
    if place + 2 * _AHEAD < len(clauses.occurrences):
        prefetch(clauses.starts, clauses.occurrences[place + 2 * _AHEAD])
        prefetch(clauses.literals, clauses.starts[clauses.occurrences[place + _AHEAD]])
    return clauses.occurrences[place]


@routine
def position_of(clauses: ClauseSet, clause: int, literal: int) -> int:
    """Where the clause has the literal or its negation, or -1."""
    low, high = clauses.starts[clause], clauses.starts[clause + 1] - 1
    while low < high:
        middle = (low + high) >> 1
        if clauses.literals[middle] >> 1 < literal >> 1:
            low = middle + 1
        else:
            high = middle
    return low if clauses.literals[low] >> 1 == literal >> 1 else -1
