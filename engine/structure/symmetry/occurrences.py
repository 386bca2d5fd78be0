"""Reading the clauses of a literal, which lie all over memory."""

from ...native import hot, prefetch
from ..clause_set import ClauseSet

_AHEAD = 8


@hot
def clause_at(clauses: ClauseSet, place: int) -> int:
    """The clause at this place of the occurrence lists. Those after it are fetched meanwhile."""
    if place + 2 * _AHEAD < len(clauses.occurrences):
        prefetch(clauses.starts, clauses.occurrences[place + 2 * _AHEAD])
        prefetch(clauses.literals, clauses.starts[clauses.occurrences[place + _AHEAD]])
    return clauses.occurrences[place]
