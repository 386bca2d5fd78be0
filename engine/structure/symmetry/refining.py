"""Splits the cells of a partition until it is equitable again.

After a split, only the clauses of the literals in new cells are read, and the largest part of a
cell is never a new one (Hopcroft). The numbers of the cells, and the trace, do not depend on the
names of the literals. So a symmetry that maps one split to another keeps the number of each cell.
"""

from ...cdcl.runner import Sliced
from ...chance import scrambled
from ...literals import negate
from ...native import hot, kernel, routine
from ..budget import Budget, is_slice_over, run_sliced
from ..clause_set import ClauseSet, clause_size
from .occurrences import clause_at
from .partition import Partition

_KEY_BITS = 32
_KEY_MASK = (1 << _KEY_BITS) - 1
_TICKS_PER_SPLIT = 2000


@hot
def _touch(partition: Partition, literal: int, change: int) -> None:
    if partition.keys[literal] == 0:
        partition.touched[partition.touched_count] = literal
        partition.touched_count += 1
    partition.keys[literal] += change & _KEY_MASK | 1


@hot
def _touch_neighbours(clauses: ClauseSet, partition: Partition, literal: int) -> int:
    """Tell its negation and the literals of its clauses of its new cell. Returns the ticks."""
    _touch(partition, negate(literal), scrambled(partition.cell_of[literal]))
    read = 0
    for place in range(clauses.occurrence_starts[literal], clauses.occurrence_starts[literal + 1]):
        clause = clause_at(clauses, place)
        read += 1
        if partition.visited[clause] != partition.round:
            partition.visited[clause] = partition.round
            first, end = clauses.starts[clause], clauses.starts[clause + 1]
            total = 0
            for position in range(first, end):
                total += scrambled(partition.cell_of[clauses.literals[position]])
            total = scrambled(total)
            for position in range(first, end):
                _touch(partition, clauses.literals[position], total)
            read += clause_size(clauses, clause)
    return 2 + read


@hot
def _drop_whole_cells(partition: Partition) -> int:
    """Move the touched literals of the cells that split to the front. Returns how many they are."""
    keys, touched = partition.keys, partition.touched
    for index in range(partition.touched_count):
        literal = touched[index]
        number = partition.cell_of[literal]
        partition.trace += scrambled(keys[literal] + (number << _KEY_BITS))
        partition.is_stale[number] = True
        cell = partition.cells[number]
        cell.alike += keys[literal] == keys[partition.members[cell.start]]
    kept = 0
    for index in range(partition.touched_count):
        literal = touched[index]
        number = partition.cell_of[literal]
        if partition.cells[number].alike < partition.cells[number].size:
            keys[literal] = number << _KEY_BITS + 1 | 1 << _KEY_BITS | keys[literal] & _KEY_MASK
            touched[index] = touched[kept]
            touched[kept] = literal
            kept += 1
    return kept


@routine
def _sort_touched(partition: Partition, count: int) -> None:
    """Shell's sort of the first so many, by their keys."""
    keys, touched = partition.keys, partition.touched
    gap = count
    while gap > 1:
        gap = gap // 3 | 1
        for index in range(gap, count):
            literal, hole = touched[index], index
            while hole >= gap and keys[touched[hole - gap]] > keys[literal]:
                touched[hole] = touched[hole - gap]
                hole -= gap
            touched[hole] = literal


@hot
def _put(partition: Partition, literal: int, place: int) -> None:
    other, old = partition.members[place], partition.places[literal]
    partition.members[old] = other
    partition.places[other] = old
    partition.members[place] = literal
    partition.places[literal] = place


@routine
def _end_of_part(partition: Partition, start: int, first_touched: int, end: int) -> int:
    """Where the members with the key of the one at `start` end."""
    if start < first_touched:
        return first_touched
    key = partition.keys[partition.members[start]]
    while start < end and partition.keys[partition.members[start]] == key:
        start += 1
    return start


@hot
def _add_cell(partition: Partition, parent: int, start: int, end: int) -> None:
    number = partition.cell_count
    partition.cell_count += 1
    partition.is_stale[number] = True
    cell = partition.cells[number]
    cell.start = start
    cell.size = end - start
    cell.parent = parent
    for place in range(start, end):
        partition.cell_of[partition.members[place]] = number
        partition.changed[partition.changed_count] = partition.members[place]
        partition.changed_count += 1


@routine
def _split_cell(partition: Partition, number: int, first: int, last: int) -> None:
    """Split it by the keys of its touched literals, which lie sorted from `first` up to `last`."""
    cell = partition.cells[number]
    start, end = cell.start, cell.start + cell.size
    first_touched = end - (last - first)
    for index in range(first, last):
        _put(partition, partition.touched[index], first_touched + index - first)
    cell.size = 0
    part = start
    while part < end:
        part_end = _end_of_part(partition, part, first_touched, end)
        if part_end - part > cell.size:
            cell.start = part
            cell.size = part_end - part
        part = part_end
    part = start
    while part < end:
        part_end = _end_of_part(partition, part, first_touched, end)
        if part != cell.start:
            _add_cell(partition, number, part, part_end)
        part = part_end


@routine
def _split_by_keys(partition: Partition, budget: Budget) -> None:
    touched, cell_of = partition.touched, partition.cell_of
    count = _drop_whole_cells(partition)
    for index in range(partition.touched_count):
        partition.cells[cell_of[touched[index]]].alike = 0
    _sort_touched(partition, count)
    first = 0
    for last in range(1, count + 1):
        if last == count or cell_of[touched[last]] != cell_of[touched[first]]:
            _split_cell(partition, cell_of[touched[first]], first, last)
            first = last
    for index in range(partition.touched_count):
        partition.keys[touched[index]] = 0
    budget.ticks += partition.touched_count + 8 * count
    partition.touched_count = 0
    partition.round += 1


@kernel
def _refine(clauses: ClauseSet, partition: Partition, budget: Budget) -> bool:
    while partition.changed_count + partition.touched_count > 0:
        if is_slice_over(budget):
            return False
        if partition.changed_count == 0:
            _split_by_keys(partition, budget)
        else:
            partition.changed_count -= 1
            literal = partition.changed[partition.changed_count]
            budget.ticks += _touch_neighbours(clauses, partition, literal)
    return True


def split_off(
    clauses: ClauseSet, partition: Partition, groups: list[list[int]], budget: Budget
) -> Sliced[None]:
    """Part each of these disjoint groups of literals from all others, and refine."""
    count = 0
    for key, group in enumerate(groups, start=1):
        for literal in group:
            partition.keys[literal] = key
            partition.touched[count] = literal
            count += 1
    partition.touched_count = count
    partition.trace = 0
    budget.ticks += _TICKS_PER_SPLIT
    yield from run_sliced(budget, _refine, clauses, partition)
