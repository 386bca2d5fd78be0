"""A partition of the literals into cells, whose splits can be undone.

It is equitable: the literals of a cell occur equally often with those of any other cells. So each
cell is a union of orbits, and mostly just one.
"""

import numpy as np

from ...formula import Numbers
from ...native import Array, Struct, i32, i64, kernel, u8
from ..clause_set import ClauseSet


class Cell(Struct):
    """A range of a partition's members."""

    start: i32
    size: i32
    parent: i32  # The cell that it was split from.
    alike: i32  # While cells are split: how many of its members have the key of its first.


class Partition(Struct):
    """The cells, and the state of their refinement."""

    cells: Array[Cell]
    cell_count: int
    members: Array[i32]  # The literals, cell by cell.
    places: Array[i32]  # Per literal, among the members.
    cell_of: Array[i32]
    is_stale: Array[u8]  # Per cell, whether something has changed near it. Users clear this.
    trace: int  # A hash of all that the last refinement has met.
    keys: Array[i64]  # Per literal, a positive hash of what has changed near it, or 0.
    touched: Array[i32]  # The literals that have a key.
    touched_count: int
    changed: Array[i32]  # The literals of the newest cells.
    changed_count: int
    visited: Array[i32]  # Per clause, the last round that has read it.
    round: int


@kernel
def merge_back(partition: Partition, cell_count: int) -> None:
    """Undo the splits since it had so many cells."""
    while partition.cell_count > cell_count:
        partition.cell_count -= 1
        cell = partition.cells[partition.cell_count]
        for place in range(cell.start, cell.start + cell.size):
            partition.cell_of[partition.members[place]] = cell.parent
        parent = partition.cells[cell.parent]
        parent.start = min(parent.start, cell.start)
        parent.size += cell.size


def members_of(partition: Partition, number: int) -> Numbers:
    """The literals of a cell, in rising order."""
    cell = partition.cells.numpy[number]
    return np.sort(partition.members.numpy[cell["start"] : cell["start"] + cell["size"]])


def partition_by(colours: Numbers, clauses: ClauseSet) -> Partition:
    """A cell for each of these stable colours."""
    length = len(colours)
    members = np.argsort(colours, kind="stable").astype(np.int32)
    starts = np.flatnonzero(np.diff(colours[members], prepend=-1))
    sizes = np.diff(starts, append=length)
    partition = Partition(members=members, cell_count=len(starts), visited=len(clauses.starts))
    for name in ("cells", "places", "cell_of", "is_stale", "keys", "touched", "changed"):
        getattr(partition, name).allocate(length)
    partition.cells.numpy["start"][: len(starts)] = starts
    partition.cells.numpy["size"][: len(starts)] = sizes
    partition.is_stale.numpy[: len(starts)] = True
    partition.places.numpy[members] = np.arange(length)
    partition.cell_of.numpy[members] = np.repeat(np.arange(len(starts)), sizes)
    return partition
