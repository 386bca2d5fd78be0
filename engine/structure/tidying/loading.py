"""Reads DIMACS numbers into sorted clauses. Tautologies and repeated literals are dropped."""

import numpy as np

from ...cdcl.runner import Sliced
from ...formula import Numbers
from ...literals import from_dimacs, negate
from ...native import Array, Struct, hot, i32, kernel, routine, u8
from ..budget import Budget, in_batches

_GAP_RATIO = 3


class SortedClauses(Struct):
    """Clauses one after the other, with a mark on each that a proof does not have in this form."""

    literals: Array[i32]
    starts: Array[i32]
    is_new: Array[u8]
    count: int
    size: int  # Of `literals`, an unfinished clause included.


class _Loading(Struct):
    """Numbers on their way into sorted clauses."""

    numbers: Array[i32]
    clauses: SortedClauses


@hot
def end_clause(clauses: SortedClauses, is_new: bool) -> None:
    clauses.is_new[clauses.count] = is_new
    clauses.count += 1
    clauses.starts[clauses.count] = clauses.size


@routine
def _shell_sort(literals: Array[i32], start: int, end: int) -> None:
    gap = 1
    while _GAP_RATIO * _GAP_RATIO * gap < end - start:
        gap = _GAP_RATIO * gap + 1
    while gap:
        for position in range(start + gap, end):
            literal, place = literals[position], position
            while place >= start + gap and literals[place - gap] > literal:
                literals[place] = literals[place - gap]
                place -= gap
            literals[place] = literal
        gap //= _GAP_RATIO


@hot
def _finish_clause(clauses: SortedClauses) -> None:
    literals = clauses.literals
    start, end = clauses.starts[clauses.count], clauses.size
    _shell_sort(literals, start, end)
    clauses.size = min(start + 1, end)
    for position in range(start + 1, end):
        literal, before = literals[position], literals[clauses.size - 1]
        if literal == negate(before):
            clauses.size = start
            return
        if literal != before:
            literals[clauses.size] = literal
            clauses.size += 1
    end_clause(clauses, clauses.size < end)


@kernel
def _load(loading: _Loading, start: int, stop: int) -> int:
    clauses = loading.clauses
    for position in range(start, stop):
        number = loading.numbers[position]
        if number:
            clauses.literals[clauses.size] = from_dimacs(number)
            clauses.size += 1
        else:
            _finish_clause(clauses)
    return 2 * (stop - start)


def make_room(clauses: SortedClauses, count: int, size: int) -> None:
    clauses.literals.allocate(size)
    clauses.starts.allocate(count + 1)
    clauses.is_new.allocate(count)


def sorted_clauses(numbers: Numbers, budget: Budget) -> Sliced[SortedClauses]:
    loading = _Loading(numbers=numbers)
    size = int(np.count_nonzero(numbers))
    make_room(loading.clauses, len(numbers) - size, size)
    yield from in_batches(budget, len(numbers), _load, loading)
    return loading.clauses
