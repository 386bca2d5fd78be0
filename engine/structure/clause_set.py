"""The formula as the structure techniques read it: sorted clauses, and where each literal occurs.

Its literals are those of engine/literals.py. Nobody changes it.
"""

import numpy as np

from ..cdcl.runner import Sliced
from ..formula import Numbers
from ..native import Array, Struct, hot, i32, kernel
from .budget import UNLIMITED, Budget, in_batches, to_the_end


class ClauseSet(Struct):
    """Distinct clauses of two or more literals, each in rising order and with no variable twice."""

    variables: int  # The largest number. Some may be in no clause.
    literals: Array[i32]
    starts: Array[i32]  # Per clause, and one more for the end.
    occurrences: Array[i32]  # For each literal in turn, its clauses in rising order.
    occurrence_starts: Array[i32]  # Per literal, and one more for the end.


@hot
def clause_count(clauses: ClauseSet) -> int:
    return len(clauses.starts) - 1


@hot
def clause_size(clauses: ClauseSet, clause: int) -> int:
    return clauses.starts[clause + 1] - clauses.starts[clause]


@hot
def occurrence_count(clauses: ClauseSet, literal: int) -> int:
    return clauses.occurrence_starts[literal + 1] - clauses.occurrence_starts[literal]


@kernel
def _count_occurrences(clauses: ClauseSet, start: int, stop: int) -> int:
    for position in range(clauses.starts[start], clauses.starts[stop]):
        clauses.occurrence_starts[clauses.literals[position]] += 1
    return clauses.starts[stop] - clauses.starts[start]


@kernel
def _list_occurrences(clauses: ClauseSet, start: int, stop: int) -> int:
    """Fill each list from its end. So the clauses are counted from the last one, too."""
    ends, ticks = clauses.occurrence_starts, 0
    for place in range(start, stop):
        clause = clause_count(clauses) - 1 - place
        for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
            literal = clauses.literals[position]
            ends[literal] -= 1
            clauses.occurrences[ends[literal]] = clause
            ticks += 1
    return ticks


def _index(clauses: ClauseSet, budget: Budget) -> Sliced[ClauseSet]:
    count = len(clauses.starts) - 1
    clauses.occurrences.allocate(len(clauses.literals))
    clauses.occurrence_starts.allocate(2 * clauses.variables + 3)
    yield from in_batches(budget, count, _count_occurrences, clauses)
    counts = clauses.occurrence_starts.numpy
    np.cumsum(counts, out=counts)
    yield from in_batches(budget, count, _list_occurrences, clauses)
    return clauses


def indexed(
    variables: int, literals: Numbers, starts: Numbers, budget: Budget
) -> Sliced[ClauseSet]:
    """These clauses, with their occurrence lists."""
    return _index(ClauseSet(variables=variables, literals=literals, starts=starts), budget)


def clause_set(variables: int, literals: Numbers, starts: Numbers) -> ClauseSet:
    return load_clause_set(ClauseSet(), variables, literals, starts)


def load_clause_set(
    into: ClauseSet, variables: int, literals: Numbers, starts: Numbers
) -> ClauseSet:
    """As `clause_set`, for one that lies within another struct. It takes any clauses."""
    into.variables = variables
    into.literals.point_at(literals)
    into.starts.point_at(starts)
    return to_the_end(_index(into, Budget(limit=UNLIMITED)))


def as_dimacs(literals: Numbers) -> Numbers:
    return np.where(literals & 1, -(literals >> 1), literals >> 1)


def dimacs_clause(clauses: ClauseSet, clause: int) -> list[int]:
    literals = clauses.literals.numpy[clauses.starts[clause] : clauses.starts[clause + 1]]
    return as_dimacs(literals).tolist()


def as_numbers(literals: Numbers, starts: Numbers) -> Numbers:
    """Clauses as DIMACS literals, with a 0 after each."""
    return np.insert(as_dimacs(literals), starts[1:], 0)
