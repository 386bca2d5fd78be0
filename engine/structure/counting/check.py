"""Checks a refutation by counting, with code that shares nothing with the search for it.

A constraint must keep the promise of `AtMost`. It does if all its clauses are there, or if its
bound is 1 and each literal propagates the negations of the others. For a counter, the claim of each
tally is checked from those of its two parts, for every pair of their counts.
"""

from collections.abc import Mapping
from math import comb

import numpy as np

from ...cdcl.runner import Sliced
from ...literals import NO_LITERAL, negate
from ...native import Array, Struct, hot, i32, kernel, routine
from ..budget import Budget, spend
from ..clause_set import ClauseSet
from .sums import AtMost, Sum, is_contradiction, parts_of
from .tallies import Tally, merger_depth

_CALL_TICKS = 1500  # Python's share of one propagation.
_OCCURRENCE_TICKS = 6


class CheckedUnits(Struct):
    """The literals that are true, in their order, and the levels that a row of a table needs."""

    is_true: Array[bool]
    trail: Array[i32]
    size: int
    steps: int  # How far an assumption is propagated.
    columns: Array[i32]
    levels: Array[i32]


@hot
def _make_true(units: CheckedUnits, literal: int) -> None:
    if not units.is_true[literal]:
        units.is_true[literal] = True
        units.trail[units.size] = literal
        units.size += 1


@routine
def _falsifies(clauses: ClauseSet, units: CheckedUnits, false: int, budget: Budget) -> bool:
    """Whether a clause with this false literal is false. The units among them are made true."""
    for place in range(clauses.occurrence_starts[false], clauses.occurrence_starts[false + 1]):
        clause = clauses.occurrences[place]
        not_false, last = 0, NO_LITERAL
        for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
            if not units.is_true[negate(clauses.literals[position])]:
                not_false += 1
                last = clauses.literals[position]
                if not_false > 1:
                    break
        budget.ticks += 2
        if not_false == 0:
            return True
        if not_false == 1:
            _make_true(units, last)
    return False


@kernel
def _conflicts(clauses: ClauseSet, units: CheckedUnits, literal: int, budget: Budget) -> bool:
    """Assume a literal, unless it is NO_LITERAL. Returns whether that ends in a conflict."""
    if literal == NO_LITERAL or units.is_true[negate(literal)]:
        return literal != NO_LITERAL
    _make_true(units, literal)
    end = units.size
    if _falsifies(clauses, units, negate(literal), budget):
        return True
    for _ in range(1, units.steps):
        start, end = end, units.size
        if start == end:
            break
        for position in range(start, end):
            if _falsifies(clauses, units, negate(units.trail[position]), budget):
                return True
    return False


@kernel
def _row_holds(clauses: ClauseSet, units: CheckedUnits, row: int, budget: Budget) -> bool:
    """Whether each column in turn gives the level of its count, until there is a conflict."""
    for column in range(len(units.columns)):
        if _conflicts(clauses, units, units.columns[column], budget):
            return True
        if row + column >= len(units.levels):
            return False
        level = units.levels[row + column]
        if level != NO_LITERAL and not units.is_true[level]:
            return False
    return True


class ConstraintChecker:
    """Checks constraints against the clauses. Its methods leave no literal true."""

    def __init__(self, clauses: ClauseSet, budget: Budget) -> None:
        self._clauses, self._budget = clauses, budget
        self._units = CheckedUnits(is_true=2 * clauses.variables + 2, trail=clauses.variables)

    def holds(self, constraint: AtMost, tally: Tally | None) -> Sliced[bool]:
        literals = [2 * abs(number) + (number < 0) for number in constraint.literals]
        if tally:
            return (yield from self._is_counted(literals, constraint.bound, tally))
        if (yield from self._is_spelt_out(literals, constraint.bound)):
            return True
        return constraint.bound == 1 and (yield from self._exclude_each_other(literals))

    def _is_spelt_out(self, literals: list[int], bound: int) -> Sliced[bool]:
        starts, places = self._clauses.starts.numpy, self._clauses.occurrence_starts
        occurrences = self._clauses.occurrences.numpy
        met = np.concatenate([occurrences[places[x ^ 1] : places[(x ^ 1) + 1]] for x in literals])
        met, counts = np.unique(met, return_counts=True)
        is_subset = (counts == bound + 1) & (starts[met + 1] - starts[met] == bound + 1)
        yield from spend(self._budget, 4 * _CALL_TICKS + _OCCURRENCE_TICKS * int(counts.sum()))
        return np.count_nonzero(is_subset) == comb(len(literals), bound + 1)

    def _exclude_each_other(self, literals: list[int]) -> Sliced[bool]:
        negations = np.array(literals) ^ 1
        for literal in literals:
            is_conflict = yield from self._assume(literal, self._clauses.variables)
            false_count = np.count_nonzero(self._units.is_true.numpy[negations])
            self._undo(0)
            if not is_conflict and false_count < len(literals) - 1:
                return False
        return True

    def _is_counted(self, literals: list[int], bound: int, tally: Tally) -> Sliced[bool]:
        if tally.bound > bound or not (yield from self._feed(literals, tally.inputs())):
            return False
        for each in tally.tree():
            is_plain = each.bound == each.size <= 1 and each.levels[0] == NO_LITERAL
            is_right = (yield from self._adds_up(each, *each.parts)) if each.parts else is_plain
            self._undo(0)
            if not is_right:
                return False
        return True

    def _feed(self, literals: list[int], inputs: list[int]) -> Sliced[bool]:
        """Whether each literal is an input, or propagates one that it has to itself."""
        unfed = set(inputs).difference(literals)
        for literal in sorted(set(literals).difference(inputs)):
            is_conflict = yield from self._assume(literal, self._clauses.variables)
            implied = self._units.trail.numpy[: self._units.size].tolist()
            fed = next(filter(unfed.__contains__, implied), None)
            self._undo(0)
            if fed is None and not is_conflict:
                return False
            unfed -= {fed}
        return True

    def _adds_up(self, tally: Tally, larger: Tally, smaller: Tally) -> Sliced[bool]:
        units = self._units
        units.columns.point_at(larger.levels)
        units.levels.point_at(tally.levels)
        for row, level in enumerate(smaller.levels.tolist()):
            if (yield from self._assume(level, merger_depth(tally.size))):
                break
            size = units.size
            if not _row_holds(self._clauses, units, row, self._budget):
                return False
            self._undo(size)
        return True

    def _assume(self, literal: int, steps: int) -> Sliced[bool]:
        """Returns whether there is a conflict."""
        yield from spend(self._budget, _CALL_TICKS)
        self._units.steps = steps
        return _conflicts(self._clauses, self._units, literal, self._budget)

    def _undo(self, size: int) -> None:
        units = self._units
        units.is_true.numpy[units.trail.numpy[size : units.size]] = False
        units.size = size


def is_refutation(
    clauses: ClauseSet, whole: Sum, tallies: Mapping[AtMost, Tally], budget: Budget
) -> Sliced[bool]:
    """Whether the sum is a contradiction, and each of its constraints holds in the formula."""
    if not is_contradiction(whole):
        return False
    checker = ConstraintChecker(clauses, budget)
    for part in parts_of(whole):
        if isinstance(part, AtMost) and not (yield from checker.holds(part, tallies.get(part))):
            return False
    return True
