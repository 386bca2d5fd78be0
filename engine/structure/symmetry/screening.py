"""The first colour refinement, which shows most formulas to have too little symmetry.

A literal's colour starts as the number of its occurrences. A pass over the clauses then hashes into
it the colours that it and its negation occur with. Symmetric literals keep equal colours. The
passes end when no colour splits, and give up when few literals share one or it takes too long.
"""

import numpy as np

from ...cdcl.runner import Sliced
from ...chance import scrambled
from ...formula import Numbers
from ...literals import NO_LITERAL, negate, positive
from ...native import Array, Struct, hot, i32, i64, kernel, u8
from ..budget import Budget, in_batches
from ..clause_set import ClauseSet, occurrence_count
from ..technique import Problem

_LEAST_SHARE = 0.25  # Of all occurrences, those of literals that share their colour.
_FEWEST_PASSES, _MOST_PASSES = 4, 64
_LITERALS_READ = 1_000_000  # Between those two, the passes may read so many.


class _Colouring(Struct):
    """The colours of the literals, and a hash table of the distinct ones."""

    colours: Array[i64]
    sums: Array[i64]  # Per literal, the hashes of its clauses.
    table: Array[i32]  # The first literal of each colour. Its length is a power of two.
    leaders: Array[i32]  # Per literal, the first of its colour.
    is_shared: Array[u8]  # Per leader, whether another literal has its colour.
    distinct: int
    shared_occurrences: int


@kernel
def _sum_clauses(clauses: ClauseSet, colouring: _Colouring, start: int, stop: int) -> int:
    for clause in range(start, stop):
        total = 0
        for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
            total += colouring.colours[clauses.literals[position]]
        total = scrambled(total)
        for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
            colouring.sums[clauses.literals[position]] += total
    return (clauses.starts[stop] - clauses.starts[start]) >> 1


@hot
def _leader_of(colouring: _Colouring, literal: int) -> int:
    colour, mask = colouring.colours[literal], len(colouring.table) - 1
    slot = colour & mask
    while colouring.table[slot] != NO_LITERAL:
        if colouring.colours[colouring.table[slot]] == colour:
            return colouring.table[slot]
        slot = (slot + 1) & mask
    colouring.table[slot] = literal
    return literal


@hot
def _recolour(clauses: ClauseSet, colouring: _Colouring, literal: int) -> None:
    surroundings = colouring.sums[literal] + scrambled(colouring.sums[negate(literal)])
    colouring.colours[literal] = scrambled(colouring.colours[literal] + surroundings)
    leader = _leader_of(colouring, literal)
    colouring.leaders[literal] = leader
    if leader == literal:
        colouring.distinct += 1
    else:
        colouring.shared_occurrences += occurrence_count(clauses, literal)
        if not colouring.is_shared[leader]:
            colouring.shared_occurrences += occurrence_count(clauses, leader)
    colouring.is_shared[leader] = leader != literal


@kernel
def _recolour_variables(clauses: ClauseSet, colouring: _Colouring, start: int, stop: int) -> int:
    for variable in range(start, stop):
        first = positive(variable)
        if occurrence_count(clauses, first) + occurrence_count(clauses, negate(first)) > 0:
            for literal in range(first, first + 2):
                _recolour(clauses, colouring, literal)
        colouring.sums[first] = colouring.sums[negate(first)] = 0
    return 4 * (stop - start)


def _first_colouring(problem: Problem) -> _Colouring:
    """Each frozen literal has a colour of its own."""
    counts = np.diff(problem.clauses.occurrence_starts.numpy).astype(np.int64)
    length = len(counts)
    colouring = _Colouring(colours=length, sums=counts, leaders=length, is_shared=length)
    colouring.table.allocate(1 << (length + length // 2).bit_length())
    frozen = 2 * np.flatnonzero(problem.is_frozen)
    counts[frozen] = -1 - frozen
    return colouring


def stable_colours(problem: Problem, budget: Budget) -> Sliced[Numbers | None]:
    """Per literal, the first with its colour; None if symmetry is not worth a search.

    The literals of variables that are in no clause have NO_LITERAL.
    """
    clauses = problem.clauses
    size = len(clauses.literals)
    colouring = _first_colouring(problem)
    passes = min(
        max(_LITERALS_READ // (size + 4 * clauses.variables), _FEWEST_PASSES), _MOST_PASSES
    )
    for done in range(passes + 1):
        if done:
            yield from in_batches(budget, len(clauses.starts) - 1, _sum_clauses, clauses, colouring)
        before = colouring.distinct
        colouring.distinct = colouring.shared_occurrences = 0
        colouring.table.numpy[:] = NO_LITERAL
        yield from in_batches(
            budget, clauses.variables + 1, _recolour_variables, clauses, colouring
        )
        if colouring.shared_occurrences < _LEAST_SHARE * size:
            return None
        if colouring.distinct == before:
            return colouring.leaders.numpy
    return None
