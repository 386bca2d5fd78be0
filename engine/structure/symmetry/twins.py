"""Twins: variables that stand together for one, as their OR or their XOR. All but one can go.

The twins of an OR are literals with the same clauses, whose swap is a symmetry. Those of an XOR are
variables with the same clauses, and negating two is a symmetry. Neither takes a refinement to find,
and fixing them all keeps the other symmetries, in a formula that is many times smaller.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...cdcl.runner import Sliced
from ...chance import scrambled
from ...literals import negate
from ...native import Array, Struct, hot, i64, kernel
from ..budget import Budget, in_batches, spend
from ..clause_set import ClauseSet, occurrence_count
from ..technique import Problem
from .guessing import is_symmetry, new_guess
from .occurrences import position_of
from .steps import BreakingStep
from .witnesses import Symmetry, falsifying_step

_SAMPLE = 64
_MOST_READ = 256  # Literals of a clause in the sample.
_LEAST_SHARE = 0.25  # Of all occurrences, those of variables that seem to have a twin.
_TICKS_PER_LITERAL, _TICKS_PER_TEST = 30, 8000


class _Fingerprints(Struct):
    """Per literal, two hashes of its clauses."""

    of_numbers: Array[i64]
    of_rests: Array[i64]  # Of their other literals.


@hot
def _occur_alike(clauses: ClauseSet, one: int, other: int) -> bool:
    if occurrence_count(clauses, one) != occurrence_count(clauses, other):
        return False
    return occurrence_count(clauses, negate(one)) == occurrence_count(clauses, negate(other))


@hot
def _seems_to_have_twin(clauses: ClauseSet, literal: int) -> bool:
    """Whether another variable occurs as often, and is in its first clause and its last."""
    if occurrence_count(clauses, literal) == 0:
        return False
    first = clauses.occurrences[clauses.occurrence_starts[literal]]
    last = clauses.occurrences[clauses.occurrence_starts[literal + 1] - 1]
    start = clauses.starts[first]
    for position in range(start, min(clauses.starts[first + 1], start + _MOST_READ)):
        other = clauses.literals[position]
        is_alike = other != literal and _occur_alike(clauses, literal, other)
        if is_alike and position_of(clauses, last, other) >= 0:
            return True
    return False


@kernel
def _sampled_share(clauses: ClauseSet) -> float:
    found = 0
    for index in range(_SAMPLE):
        literal = clauses.literals[index * len(clauses.literals) // _SAMPLE]
        found += _seems_to_have_twin(clauses, literal) or _seems_to_have_twin(clauses, literal ^ 1)
    return found / _SAMPLE


@kernel
def _take_fingerprints(clauses: ClauseSet, prints: _Fingerprints, start: int, stop: int) -> int:
    for clause in range(start, stop):
        total = 0
        for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
            total += scrambled(clauses.literals[position])
        for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
            literal = clauses.literals[position]
            prints.of_numbers[literal] += scrambled(clause)
            prints.of_rests[literal] += scrambled(total - scrambled(literal))
    return clauses.starts[stop] - clauses.starts[start]


def _pairs(keys: NDArray[np.int64], is_candidate: NDArray[np.bool_]) -> Iterator[tuple[int, int]]:
    """Each candidate whose key an earlier one has, after the first of those."""
    literals = np.flatnonzero(is_candidate)
    _, firsts, kinds = np.unique(keys[literals], return_index=True, return_inverse=True)
    twins = literals[firsts][kinds]
    return zip(twins[twins < literals].tolist(), literals[twins < literals].tolist(), strict=True)


def _candidates(problem: Problem, prints: _Fingerprints) -> Iterator[tuple[int, int, bool]]:
    """A twin to keep, one to set false, and whether they are those of an OR."""
    counts = np.diff(problem.clauses.occurrence_starts.numpy)
    literals = np.arange(len(counts))
    numbers, rests = prints.of_numbers.numpy, prints.of_rests.numpy
    is_free = (counts > 0) & ~problem.is_frozen[literals >> 1]
    yield from ((*pair, True) for pair in _pairs(numbers + rests[literals ^ 1], is_free))
    is_balanced = is_free & (counts == counts[literals ^ 1]) & (literals & 1 == 0)
    yield from ((*pair, False) for pair in _pairs(numbers + numbers[literals ^ 1], is_balanced))


def twin_steps(problem: Problem, budget: Budget) -> Sliced[list[BreakingStep]]:
    """Steps that fix all twins but one of each set, if they are a large share of the formula."""
    clauses = problem.clauses
    if _sampled_share(clauses) < _LEAST_SHARE:
        return []
    length = 2 * clauses.variables + 2
    prints = _Fingerprints(of_numbers=length, of_rests=length)
    yield from in_batches(budget, len(clauses.starts) - 1, _take_fingerprints, clauses, prints)
    yield from spend(budget, _TICKS_PER_LITERAL * length)
    guess = new_guess(clauses)
    steps: list[BreakingStep] = []
    fixed: set[int] = set()
    for kept, literal, is_or in _candidates(problem, prints):
        if kept >> 1 in fixed or literal >> 1 in fixed:
            continue
        yield from spend(budget, _TICKS_PER_TEST)
        moved = np.array([kept, literal, kept ^ 1, literal ^ 1], np.int32)
        symmetry = Symmetry(moved, moved ^ (kept ^ literal if is_or else 1))
        if not (yield from is_symmetry(clauses, guess, *symmetry, budget)):
            continue
        fixed.add(literal >> 1)
        if is_or:
            steps += [*symmetry.steps([(kept, literal ^ 1)]), falsifying_step(literal)]
        else:
            steps += symmetry.steps([(literal ^ 1,)])
    return steps
