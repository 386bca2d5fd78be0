"""Finds the clauses within a cell, and its lines: sets that the symmetries may put in any order.

A row or a column of a matrix is a line, and so are the edges at one vertex of a complete graph.
Individualising a literal parts the rest of its cell by how each relates to it, as in satsuma
(Anders, Brenner and Rattan, 2024). In a line all relate alike. A line is only a conjecture until
its symmetries are found.
"""

import numpy as np

from ...cdcl.runner import Sliced
from ...formula import Numbers
from ...native import hot, kernel
from ..budget import Budget, spend
from ..clause_set import ClauseSet, clause_size
from .partition import Partition, merge_back
from .probing import FALSE, TRUE, Probe
from .refining import split_off
from .stabiliser import Stabiliser

_PARTS_AT_EACH_END = 3  # So many of the smallest parts are tried, and of the largest.
_TICKS_PER_GROUPING, _TICKS_PER_LITERAL = 4000, 4


def _parts(group: Stabiliser, literals: Numbers) -> Sliced[list[Numbers]]:
    """The literals by their cells on the left: the smallest and the largest parts, by size."""
    yield from spend(group.budget, _TICKS_PER_GROUPING + _TICKS_PER_LITERAL * len(literals))
    cells = group.left.cell_of.numpy[literals]
    numbers, sizes = np.unique(cells, return_counts=True)
    chosen = numbers[np.argsort(sizes, kind="stable")].tolist()
    del chosen[_PARTS_AT_EACH_END:-_PARTS_AT_EACH_END]
    return [literals[cells == number] for number in chosen]


def _individualise(group: Stabiliser, side: Partition, literal: int) -> Sliced[None]:
    yield from split_off(group.clauses, side, [[literal]], group.budget)


def _rest_of_line(group: Stabiliser, first: int, second: int, others: Numbers) -> Sliced[list[int]]:
    """The others on a line through two literals, if there is one. The first is individualised."""
    left, right = group.left, group.right
    left_count, right_count = left.cell_count, right.cell_count
    yield from _individualise(group, right, second)
    others = others[right.cell_of.numpy[others] == right.cell_of[first]]
    merge_back(right, right_count)
    if len(others) == 0:
        return []
    yield from _individualise(group, left, second)
    *_, others = yield from _parts(group, others)
    yield from _individualise(group, left, int(others[0]))
    is_line = len(set(left.cell_of.numpy[others[1:]].tolist())) <= 1
    merge_back(left, left_count)
    return others.tolist() if is_line else []


def lines_through(group: Stabiliser, cell: Numbers) -> Sliced[list[list[int]]]:
    """Lines within the cell that begin with its first literal."""
    if len(cell) == 2:
        return [cell.tolist()]
    first = int(cell[0])
    before = group.left.cell_count
    yield from _individualise(group, group.left, first)
    parts = yield from _parts(group, cell[1:])
    lines: list[list[int]] = []
    for part in parts:
        second, rest = int(part[0]), part[1:].tolist()
        if rest and len(parts) > 1:
            rest = yield from _rest_of_line(group, first, second, part[1:])
        lines.append([first, second, *rest])
    merge_back(group.left, before)
    return lines


@hot
def _open_size_within(
    clauses: ClauseSet, probe: Probe, partition: Partition, clause: int, cell: int
) -> int:
    """How many of its literals are not false, if it is open and they are all in the cell; or 0."""
    size = 0
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        literal = clauses.literals[position]
        if probe.values[literal] != FALSE:
            if probe.values[literal] == TRUE or partition.cell_of[literal] != cell:
                return 0
            size += 1
    return size


@kernel
def clause_within_cell(
    clauses: ClauseSet, probe: Probe, partition: Partition, literal: int, budget: Budget
) -> int:
    """The shortest open clause of the literal that needs one of its cell to be true, or -1."""
    best, best_size = -1, len(probe.values)
    for place in range(clauses.occurrence_starts[literal], clauses.occurrence_starts[literal + 1]):
        clause = clauses.occurrences[place]
        size = _open_size_within(clauses, probe, partition, clause, partition.cell_of[literal])
        budget.ticks += 1 + (clause_size(clauses, clause) >> 3)
        if 0 < size < best_size:
            best, best_size = clause, size
    return best
