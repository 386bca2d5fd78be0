"""Tallies: the literals by which an encoding counts some inputs, and how two of them merge.

To merge two, every pair of their counts is propagated. A literal that follows from each way to
split t, and from no way to split less, is the new tally's level t. If each way leads to a conflict,
t inputs are too many. Nothing here depends on the clauses that do the adding, so a step of a
sequential counter, a node of a totalizer and a merger of a sorting network are all alike.
"""

from dataclasses import dataclass

import numpy as np

from ...cdcl.runner import Sliced
from ...formula import Numbers
from ...literals import NO_LITERAL
from ...native import Array, Struct, hot, i32, kernel, routine
from ..budget import Budget, is_slice_over, run_sliced
from ..clause_set import ClauseSet
from .propagation import PartialAssignment, assume, undo

_SMALL_SIZE = 8  # In so small a network, one step may seem to be enough when it is not.


@dataclass(frozen=True, eq=False)
class Tally:
    """Any t of its inputs propagate `levels[t]`, unless that is NO_LITERAL or there is a conflict.

    More than `bound` of them always end in a conflict. A tally without parts has its level 1 as its
    one input, or no input at all.
    """

    levels: Numbers
    size: int  # The number of inputs.
    parts: "tuple[Tally, Tally] | tuple[()]" = ()

    @property
    def bound(self) -> int:
        return len(self.levels) - 1

    def tree(self) -> "list[Tally]":
        """It and all below it."""
        tallies: list[Tally] = [self]
        for tally in tallies:
            tallies.extend(tally.parts)
        return tallies

    def inputs(self) -> list[int]:
        return [int(each.levels[1]) for each in self.tree() if each.size and not each.parts]


NO_INPUTS = Tally(np.array([NO_LITERAL], np.int32), 0)


def single(literal: int) -> Tally:
    return Tally(np.array([NO_LITERAL, literal], np.int32), 1)


def merger_depth(size: int) -> int:
    """The steps of propagation that are enough for an odd-even merger of so many inputs."""
    return size.bit_length() + 2


class TallyMerge(Struct):
    """The table of two tallies' counts. Each row is propagated from left to right."""

    assignment: PartialAssignment
    rows: Array[i32]  # The levels of one tally.
    columns: Array[i32]
    depth: int
    row: int
    splits: Array[i32]  # Per count, its cells that have no conflict.
    levels: Array[i32]
    bound: int
    earliest: Array[i32]  # Per literal, the lowest count at which it has followed.
    hits: Array[i32]  # Per literal, in how many cells of that count.
    followed: Array[i32]  # The literals with hits, in the order of their first.
    followed_count: int


@routine
def _enter_cell(
    clauses: ClauseSet, merge: TallyMerge, level: int, count: int, budget: Budget
) -> bool:
    """Assume one more level, and note what follows. Returns whether there is no conflict."""
    assignment = merge.assignment
    start = assignment.size
    budget.ticks += 1
    if level != NO_LITERAL and not assume(clauses, assignment, level, merge.depth, budget):
        return False
    merge.splits[count] += 1
    merge.bound = max(merge.bound, count)
    for position in range(start, assignment.size):
        literal = assignment.trail[position]
        if literal == level:
            continue
        if not merge.hits[literal]:
            merge.followed[merge.followed_count] = literal
            merge.followed_count += 1
        if not merge.hits[literal] or count < merge.earliest[literal]:
            merge.earliest[literal] = count
            merge.hits[literal] = 1
        elif count == merge.earliest[literal]:
            merge.hits[literal] += 1
    return True


@hot
def _choose_levels(merge: TallyMerge) -> None:
    """Of several literals for a level, the first to follow is the cause of the others."""
    for index in range(merge.followed_count):
        literal = merge.followed[index]
        count = merge.earliest[literal]
        if merge.hits[literal] == merge.splits[count] and merge.levels[count] == NO_LITERAL:
            merge.levels[count] = literal
        merge.hits[literal] = 0
    merge.followed_count = 0


@kernel
def _fill_table(clauses: ClauseSet, merge: TallyMerge, budget: Budget) -> bool:
    while merge.row < len(merge.rows):
        if is_slice_over(budget):
            return False
        if not _enter_cell(clauses, merge, merge.rows[merge.row], merge.row, budget):
            break
        size = merge.assignment.size
        for column in range(1, len(merge.columns)):
            if not _enter_cell(clauses, merge, merge.columns[column], merge.row + column, budget):
                break
        undo(merge.assignment, size)
        merge.row += 1
    undo(merge.assignment, 0)
    _choose_levels(merge)
    return True


class Merger:
    """Merges the tallies of one formula."""

    def __init__(self, clauses: ClauseSet, budget: Budget) -> None:
        self._clauses, self._budget = clauses, budget
        literals = 2 * clauses.variables + 2
        self._merge = TallyMerge(earliest=literals, hits=literals, followed=literals)
        self._merge.assignment.make_room(clauses.variables)

    def merged(self, one: Tally, other: Tally) -> Sliced[Tally]:
        """One step of propagation is tried first: more may stray into the rest of the formula."""
        larger, smaller = (one, other) if one.size >= other.size else (other, one)
        if larger.size > _SMALL_SIZE:
            tally = yield from self._within(1, larger, smaller)
            known = np.flatnonzero(tally.levels)
            if len(known) >= max(1, smaller.bound) and tally.levels[known[0] :].all():
                return tally
        return (yield from self._within(merger_depth(one.size + other.size), larger, smaller))

    def _within(self, depth: int, larger: Tally, smaller: Tally) -> Sliced[Tally]:
        merge = self._merge
        merge.rows.point_at(smaller.levels)
        merge.columns.point_at(larger.levels)
        merge.splits.allocate(larger.bound + smaller.bound + 1)
        merge.levels.allocate(len(merge.splits))
        merge.depth = depth
        merge.row = merge.bound = 0
        yield from run_sliced(self._budget, _fill_table, self._clauses, merge)
        levels = merge.levels.numpy[: merge.bound + 1]
        return Tally(levels, larger.size + smaller.size, (larger, smaller))
