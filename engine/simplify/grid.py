"""Finds a grid of clauses for variable addition.

Its rows are clauses of the pivot, without the pivot. A literal has a cell in a row if the two form
a clause, too. Columns join the grid greedily, and the rows without a cell in one drop out.
"""

from ..cdcl.clauses.arena import end_of, header_of, start_of
from ..cdcl.clauses.watches import blocker_of, clause_of, is_short
from ..cdcl.state import State
from ..literals import NO_LITERAL, variable_of
from ..native import Array, Struct, hot, i32, i64, routine
from .gather import rarest_literal, set_marks, side_end, side_start
from .lists import is_stale
from .state import MOST_OCCURRENCES, Occurrence, Workspace

_MOST_COLUMNS = 4096
MOST_CELLS = 1 << 16  # Removing them all must fit the edits.
_ODD_BITS, _BIT_PAIRS, _NIBBLES = 0x5555555555555555, 0x3333333333333333, 0x0F0F0F0F0F0F0F0F
_EACH_BYTE = 0x0101010101010101


class Column(Struct):
    """A literal that forms clauses with some of the rows."""

    literal: i32
    cells: i32  # No more than so many are in the rows that are left.
    rank: i32  # When it joined the grid, from 1 on.


class Grid(Struct):
    """The search for a grid. A set of rows is `stride` words of bits, by the pivot's entries."""

    longest: int  # Of the clauses in it.
    least_gain: int
    pivot: int
    columns: Array[Column]  # From index 1 on.
    count: int
    column_of: Array[i32]  # Per literal; 0 between uses.
    stride: int
    cells: Array[i64]  # A set for each column. That of index 0 holds the rows that are left.
    best_rows: Array[i64]
    width: int  # The columns up to this rank gain the most, with `best_rows`.
    gain: int  # In clauses.


def allocate(grid: Grid) -> None:
    stride = MOST_OCCURRENCES // 64 + 1
    grid.columns.allocate(_MOST_COLUMNS + 1)
    grid.cells.allocate((_MOST_COLUMNS + 1) * stride)
    grid.best_rows.allocate(stride)


@hot
def _count_bits(word: int) -> int:
    word -= word >> 1 & _ODD_BITS
    word = (word & _BIT_PAIRS) + (word >> 2 & _BIT_PAIRS)
    return ((word + (word >> 4)) & _NIBBLES) * _EACH_BYTE >> 56


@hot
def odd_literal(state: State, work: Workspace, entry: Occurrence, watch: int) -> int:
    """The one literal that a clause has beyond the marked row, or else NO_LITERAL."""
    if is_short(watch) != (entry.size == 1) or is_stale(state, work, watch):
        return NO_LITERAL
    if is_short(watch):
        return blocker_of(watch)
    clause, odd = clause_of(watch), NO_LITERAL
    state.counters.ticks += 1
    if header_of(state, clause).size != entry.size + 1:
        return NO_LITERAL
    for position in range(start_of(clause), end_of(state, clause)):
        if not work.marks[state.arena.words[position]]:
            if odd != NO_LITERAL:
                return NO_LITERAL
            odd = state.arena.words[position]
    return odd


@hot
def _add_cell(grid: Grid, row: int, literal: int) -> None:
    if not grid.column_of[literal]:
        if grid.count == _MOST_COLUMNS:
            return
        grid.count += 1
        grid.column_of[literal] = grid.count
        column = grid.columns[grid.count]
        column.literal = literal
        column.cells = 0
        column.rank = 0
        for word in range(grid.stride):
            grid.cells[grid.count * grid.stride + word] = 0
    grid.columns[grid.column_of[literal]].cells += 1
    grid.cells[grid.column_of[literal] * grid.stride + (row >> 6)] |= 1 << (row & 63)


@hot
def _find_cells(state: State, work: Workspace, grid: Grid, row: int, entry: Occurrence) -> None:
    listed = state.watches.lists[rarest_literal(work, entry)]
    state.counters.ticks += 1 + (listed.size >> 2)
    set_marks(work, entry, 1)
    for position in range(listed.start, listed.start + listed.size):
        literal = odd_literal(state, work, entry, state.watches.pool[position])
        if literal != NO_LITERAL and variable_of(literal) != variable_of(grid.pivot):
            _add_cell(grid, row, literal)
    set_marks(work, entry, 0)


@hot
def _fullest_column(state: State, work: Workspace, grid: Grid) -> int:
    """The column with the most cells, then the most clauses. 0 if none has two cells."""
    best, best_score = 0, 2 << 32
    for index in range(1, grid.count + 1):
        column = grid.columns[index]
        if not column.rank and column.cells << 32 | work.counts[column.literal] > best_score:
            cells = 0
            for word in range(grid.stride):
                cells += _count_bits(grid.cells[word] & grid.cells[index * grid.stride + word])
            column.cells = cells
            state.counters.ticks += 1 + (grid.stride >> 3)
            if cells << 32 | work.counts[column.literal] > best_score:
                best, best_score = index, cells << 32 | work.counts[column.literal]
    state.counters.ticks += 1 + (grid.count >> 3)
    return best


@hot
def _choose_columns(state: State, work: Workspace, grid: Grid) -> None:
    for word in range(grid.stride):
        grid.cells[word] = -1
    for rank in range(1, grid.count + 1):
        index = _fullest_column(state, work, grid)
        rows = grid.columns[index].cells
        if index == 0 or rows * (rank + 1) > MOST_CELLS:
            return
        grid.columns[index].rank = rank
        gain = rows * (rank + 1) - rows - (rank + 1)
        for word in range(grid.stride):
            grid.cells[word] &= grid.cells[index * grid.stride + word]
            grid.best_rows[word] = grid.cells[word] if gain > grid.gain else grid.best_rows[word]
        if gain > grid.gain:
            grid.width, grid.gain = rank, gain


@routine
def find_grid(state: State, work: Workspace, grid: Grid, pivot: int) -> bool:
    """Find a grid among the gathered clauses. False if none gains enough."""
    for index in range(1, grid.count + 1):
        grid.column_of[grid.columns[index].literal] = 0
    first, end = side_start(work.gathered, pivot), side_end(work.gathered, pivot)
    grid.pivot = pivot
    grid.stride = (end - first + 63) >> 6
    grid.count = grid.width = 0
    grid.gain = grid.least_gain - 1
    for index in range(first, end if end - first > 1 else first):
        if work.gathered.entries[index].size < grid.longest:
            _find_cells(state, work, grid, index - first, work.gathered.entries[index])
    _choose_columns(state, work, grid)
    return grid.width > 0


@hot
def has_row(grid: Grid, row: int) -> bool:
    return grid.best_rows[row >> 6] >> (row & 63) & 1 == 1


@hot
def has_column(grid: Grid, literal: int) -> bool:
    return 0 < grid.columns[grid.column_of[literal]].rank <= grid.width
