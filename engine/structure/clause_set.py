"""The formula as the structure techniques read it: sorted clauses, and where each literal occurs.

Its literals are those of engine/literals.py. Nobody changes it.
"""

import numpy as np

from ..formula import Numbers
from ..native import Array, Struct, hot, i32, kernel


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
def _list_occurrences(clauses: ClauseSet) -> None:
    ends = clauses.occurrence_starts
    for position in range(len(clauses.literals)):
        ends[clauses.literals[position]] += 1
    for literal in range(1, len(ends)):
        ends[literal] += ends[literal - 1]
    for clause in range(clause_count(clauses) - 1, -1, -1):
        for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
            literal = clauses.literals[position]
            ends[literal] -= 1
            clauses.occurrences[ends[literal]] = clause


def clause_set(variables: int, literals: Numbers, starts: Numbers) -> ClauseSet:
    clauses = ClauseSet(variables=variables, literals=literals, starts=starts)
    clauses.occurrences.allocate(len(literals))
    clauses.occurrence_starts.allocate(2 * variables + 3)
    _list_occurrences(clauses)
    return clauses


def as_dimacs(literals: Numbers) -> Numbers:
    return np.where(literals & 1, -(literals >> 1), literals >> 1)


def dimacs_clause(clauses: ClauseSet, clause: int) -> list[int]:
    literals = clauses.literals.numpy[clauses.starts[clause] : clauses.starts[clause + 1]]
    return as_dimacs(literals).tolist()
