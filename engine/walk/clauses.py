"""The clauses that a walk has to satisfy: the given ones, as the fixed variables leave them."""

from collections.abc import Callable, Generator, Iterator

import numpy as np
from numpy.typing import NDArray

from .load import list_occurrences, propagate, sift
from .state import ENDS_CLAUSE, IS_FALSE, STAYS, Formula, Source, Units

_NUMBERS_PER_PART = 200_000


def in_parts(formula: Formula, work: Callable[[int, int], None]) -> Iterator[int]:
    """Call `work` on ranges of the clauses, and yield the ticks of each."""
    starts = formula.starts
    step = max(_NUMBERS_PER_PART * formula.clauses // max(starts[formula.clauses], 1), 1)
    for first in range(0, formula.clauses, step):
        work(first, end := min(first + step, formula.clauses))
        yield starts[end] - starts[first]


def _fates(fixed: NDArray[np.int8], inside: NDArray[np.bool_] | None) -> NDArray[np.uint8]:
    by_value = np.array([STAYS, ENDS_CLAUSE, IS_FALSE], np.uint8)  # For 0, 1 and -1.
    fates = by_value[np.column_stack((fixed, -fixed))]
    if inside is not None:
        fates[~inside & (fixed == 0)] = ENDS_CLAUSE
    return fates.ravel()


def _sift_all(source: Source, formula: Formula) -> Iterator[int]:
    size = len(source.numbers)
    clauses = size - int(np.count_nonzero(source.numbers.numpy))
    source.position = formula.clauses = formula.longest = 0
    formula.shortest = size + 1
    formula.occurrences.allocate(0)
    formula.literals.allocate(size - clauses)
    formula.starts.allocate(clauses + 1)
    formula.firsts.allocate(len(source.fates) + 1)
    while (start := source.position) < size:
        sift(source, formula, min(start + _NUMBERS_PER_PART, size))
        yield (source.position - start) // 2
    np.cumsum(formula.firsts.numpy, out=formula.firsts.numpy)
    formula.occurrences.allocate(formula.starts[formula.clauses])
    yield from in_parts(formula, lambda first, end: list_occurrences(formula, first, end))


def _propagate(source: Source, formula: Formula) -> NDArray[np.int32]:
    units = Units()
    units.literals.allocate(len(source.fates) // 2)
    units.open_counts.point_at(np.diff(formula.starts.numpy[: formula.clauses + 1]))
    propagate(source, formula, units)
    return units.literals.numpy[: units.size]


def load(
    formula: Formula,
    numbers: NDArray[np.int32],
    fixed: NDArray[np.int8],
    inside: NDArray[np.bool_] | None,
) -> Generator[int, None, bool]:
    """Yields ticks, and returns False if a clause is left empty.

    `fixed` has 1, -1 or 0 for each variable, and gains all that unit clauses imply. With `inside`,
    the clauses with another variable that is not fixed are left out.
    """
    source = Source()
    source.numbers.point_at(numbers)
    source.fates.point_at(_fates(fixed, inside))
    yield from _sift_all(source, formula)
    if formula.clauses and formula.shortest == 1:
        implied = _propagate(source, formula)
        fixed[implied >> 1] = 1 - 2 * (implied & 1)
        yield from _sift_all(source, formula)
    return formula.shortest > 0
