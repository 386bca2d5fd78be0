"""Loads a walk: the given clauses as the fixed variables leave them, with their lists and counts.

Each kernel does a part of its pass, so that loading can pause.
"""

from collections.abc import Callable, Generator, Iterator

import numpy as np
from numpy.typing import NDArray

from ..literals import from_dimacs, negate, positive, sign_of, variable_of
from ..native import Array, Struct, hot, i32, kernel, prefetch, u8
from .broken import add_broken
from .state import VARIABLE_SHIFT, Walk, WalkFormula

STAYS, IS_FALSE, ENDS_CLAUSE = range(3)  # A literal's effect when the clauses are filtered.

_AHEAD = 32  # So many literals before its turn, what a pass needs of one is fetched.
_NUMBERS_PER_PART = 200_000


class _Source(Struct):
    """DIMACS literals with a 0 after each clause, on their way into a WalkFormula."""

    numbers: Array[i32]
    position: int
    effects: Array[u8]  # Per literal.


class _Units(Struct):
    """A queue of true literals, each of which ENDS_CLAUSE."""

    literals: Array[i32]
    size: int
    propagated: int
    open_counts: Array[i32]  # Per clause, its literals that are not known to be false.


@hot
def _filter_clause(source: _Source, formula: WalkFormula) -> None:
    """Copy the next clause, unless it is satisfied or a tautology.

    While it is read, a literal that stays counts as false, which drops its repeats.
    """
    effects, literals = source.effects, formula.literals
    start = end = formula.starts[formula.clauses]
    is_dropped = False
    last = len(source.numbers) - 1
    while source.numbers[source.position]:
        literal = from_dimacs(source.numbers[source.position])
        later = positive(abs(source.numbers[min(source.position + _AHEAD, last)]))
        prefetch(effects, later)
        prefetch(formula.firsts, later)
        source.position += 1
        is_dropped |= effects[literal] == ENDS_CLAUSE
        if effects[literal] == STAYS:
            effects[literal], effects[negate(literal)] = IS_FALSE, ENDS_CLAUSE
            literals[end] = literal
            end += 1
    source.position += 1
    for position in range(start, end):
        effects[literals[position]] = effects[negate(literals[position])] = STAYS
        formula.firsts[literals[position]] += not is_dropped
    if not is_dropped:
        formula.clauses += 1
        formula.starts[formula.clauses] = end
        formula.shortest = min(formula.shortest, end - start)
        formula.longest = max(formula.longest, end - start)


@kernel
def filter_clauses(source: _Source, formula: WalkFormula, end: int) -> None:
    """Take the clauses that start before `end`, and count each literal in `firsts`."""
    while source.position < end:
        _filter_clause(source, formula)


@kernel
def list_occurrences(formula: WalkFormula, first: int, end: int) -> None:
    """Fill the lists from the back, which moves `firsts` from their ends to their starts."""
    for turn in range(first, end):
        clause = formula.clauses - 1 - turn
        for position in range(formula.starts[clause], formula.starts[clause + 1]):
            prefetch(formula.firsts, formula.literals[max(position - 2 * _AHEAD, 0)])
            later = formula.literals[max(position - _AHEAD, 0)]
            prefetch(formula.occurrences, formula.firsts[later])
            literal = formula.literals[position]
            formula.firsts[literal] -= 1
            formula.occurrences[formula.firsts[literal]] = clause


@hot
def _settle(source: _Source, formula: WalkFormula, units: _Units, clause: int) -> None:
    """Make the clause's open literal true. If it has none, the next filtering finds it empty."""
    for position in range(formula.starts[clause], formula.starts[clause + 1]):
        literal = formula.literals[position]
        if source.effects[literal] == STAYS:
            source.effects[literal], source.effects[negate(literal)] = ENDS_CLAUSE, IS_FALSE
            units.literals[units.size] = literal
            units.size += 1


@kernel
def propagate(source: _Source, formula: WalkFormula, units: _Units) -> None:
    for clause in range(formula.clauses):
        if units.open_counts[clause] == 1:
            _settle(source, formula, units, clause)
    while units.propagated < units.size:
        false = negate(units.literals[units.propagated])
        units.propagated += 1
        for index in range(formula.firsts[false], formula.firsts[false + 1]):
            clause = formula.occurrences[index]
            units.open_counts[clause] -= 1
            if units.open_counts[clause] == 1:
                _settle(source, formula, units, clause)


@kernel
def count_true_literals(walk: Walk, first: int, end: int) -> None:
    formula = walk.formula
    for clause in range(first, end):
        count, variables = 0, 0
        for position in range(formula.starts[clause], formula.starts[clause + 1]):
            literal = formula.literals[position]
            is_true = walk.values[variable_of(literal)] == sign_of(literal)
            count += is_true
            variables ^= is_true * variable_of(literal)
        if count == 0:
            add_broken(walk.broken, clause)
        if not walk.keeps_breaks:
            walk.true_counts[clause] = count
            continue
        walk.tallies[clause] = variables << VARIABLE_SHIFT | count
        if count == 1:
            walk.breaks[variables] += 1


def in_parts(formula: WalkFormula, work: Callable[[int, int], None]) -> Iterator[int]:
    """Call `work` on ranges of the clauses, and yield the ticks of each."""
    starts = formula.starts
    step = max(_NUMBERS_PER_PART * formula.clauses // max(starts[formula.clauses], 1), 1)
    for first in range(0, formula.clauses, step):
        end = min(first + step, formula.clauses)
        work(first, end)
        yield starts[end] - starts[first]


def _effects(fixed: NDArray[np.int8], inside: NDArray[np.bool_] | None) -> NDArray[np.uint8]:
    by_value = np.array([STAYS, ENDS_CLAUSE, IS_FALSE], np.uint8)  # For 0, 1 and -1.
    effects = by_value[np.column_stack((fixed, -fixed))]
    if inside is not None:
        effects[~inside & (fixed == 0)] = ENDS_CLAUSE
    return effects.ravel()


def _filter_all(source: _Source, formula: WalkFormula) -> Iterator[int]:
    size = len(source.numbers)
    clauses = size - int(np.count_nonzero(source.numbers.numpy))
    source.position = formula.clauses = formula.longest = 0
    formula.shortest = size + 1
    formula.occurrences.allocate(0)
    formula.literals.allocate(size - clauses)
    formula.starts.allocate(clauses + 1)
    formula.firsts.allocate(len(source.effects) + 1)
    while (start := source.position) < size:
        filter_clauses(source, formula, min(start + _NUMBERS_PER_PART, size))
        yield (source.position - start) // 2
    np.cumsum(formula.firsts.numpy, out=formula.firsts.numpy)
    formula.occurrences.allocate(formula.starts[formula.clauses])
    yield from in_parts(formula, lambda first, end: list_occurrences(formula, first, end))


def load_clauses(
    formula: WalkFormula,
    numbers: NDArray[np.int32],
    fixed: NDArray[np.int8],
    inside: NDArray[np.bool_] | None,
) -> Generator[int, None, bool]:
    """Fill `formula`, yielding ticks. Returns False if a clause is left empty.

    `fixed` has 1, -1 or 0 for each variable, and gains all that unit clauses imply. With `inside`,
    the clauses with another variable that is not fixed are left out.
    """
    source = _Source(numbers=numbers, effects=_effects(fixed, inside))
    yield from _filter_all(source, formula)
    if formula.clauses and formula.shortest == 1:
        sizes = np.diff(formula.starts.numpy[: formula.clauses + 1])
        units = _Units(literals=len(fixed), open_counts=sizes)
        propagate(source, formula, units)
        implied = units.literals.numpy[: units.size]
        fixed[implied >> 1] = 1 - 2 * (implied & 1)
        yield from _filter_all(source, formula)
    return formula.shortest > 0
