"""Checks a refutation by counting, with code that shares nothing with the search for it.

A constraint must keep the promise of `AtMost`. It does if all its clauses are there, or if its
bound is 1 and each literal propagates the negations of the others. For a counter, the claim of each
tally is checked from those of its two parts, for every pair of their counts.
"""

from collections.abc import Mapping
from math import comb

import numpy as np

from ...cdcl.runner import Sliced
from ...literals import NO_LITERAL
from ...native import Array, Struct, i32, kernel
from ..budget import Budget, spend
from ..clause_set import ClauseSet
from .sums import AtMost, Sum, is_contradiction, parts_of
from .tallies import Tally, merger_depth

_CALL_TICKS = 1500  # Python's share of one propagation.
_OCCURRENCE_TICKS = 6


class CheckedUnits(Struct):
    """The literals that are true, in their order."""

    is_true: Array[bool]
    trail: Array[i32]
    size: int


@kernel
def _propagate_units(
    clauses: ClauseSet, units: CheckedUnits, head: int, steps: int, budget: Budget
) -> bool:
    """Propagate the trail from `head` on, for so many steps. Returns whether a clause is false."""
    step_end = units.size
    while head < units.size and steps:
        false = units.trail[head] ^ 1
        for place in range(clauses.occurrence_starts[false], clauses.occurrence_starts[false + 1]):
            clause = clauses.occurrences[place]
            not_false, last = 0, NO_LITERAL
            for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
                if not units.is_true[clauses.literals[position] ^ 1]:
                    not_false += 1
                    last = clauses.literals[position]
                    if not_false > 1:
                        break
            budget.ticks += 2
            if not_false == 0:
                return True
            if not_false == 1 and not units.is_true[last]:
                units.is_true[last] = True
                units.trail[units.size] = last
                units.size += 1
        head += 1
        if head == step_end:
            step_end = units.size
            steps -= 1
    return False


class ConstraintChecker:
    """Checks constraints against the clauses. Its methods leave no literal true."""

    def __init__(self, clauses: ClauseSet, budget: Budget) -> None:
        self._clauses, self._budget = clauses, budget
        self._units = CheckedUnits(is_true=2 * clauses.variables + 2, trail=clauses.variables + 1)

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

    def _adds_up(self, tally: Tally, *parts: Tally) -> Sliced[bool]:
        columns, rows = (part.levels.tolist() for part in parts)
        levels, steps = tally.levels.tolist(), merger_depth(tally.size)
        for row, row_level in enumerate(rows):
            if (yield from self._assume(row_level, steps)):
                break
            size = self._units.size
            for count, level in enumerate(columns, start=row):
                if (yield from self._assume(level, steps)):
                    break
                if count > tally.bound:
                    return False
                if levels[count] != NO_LITERAL and not self._units.is_true[levels[count]]:
                    return False
            self._undo(size)
        return True

    def _assume(self, literal: int, steps: int) -> Sliced[bool]:
        """Returns whether there is a conflict. A literal that is true already is visited again."""
        units = self._units
        if literal == NO_LITERAL or units.is_true[literal ^ 1]:
            return literal != NO_LITERAL
        head, was_true = units.size, units.is_true[literal]
        units.is_true[literal] = True
        units.trail[head] = literal
        units.size += 1
        is_conflict = _propagate_units(self._clauses, units, head, steps, self._budget)
        if was_true:
            units.size -= 1
            units.trail[head] = units.trail[units.size]
        yield from spend(self._budget, _CALL_TICKS)
        return is_conflict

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
