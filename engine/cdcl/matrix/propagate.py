"""Gauss-Jordan propagation (Han and Jiang, CAV 2012; Soos, Gocht and Meel, CAV 2020).

Each row has a basic column, which is in no other row. While all basic columns are free, no sum of
rows has fewer free columns than two unless one row has. So the rows alone show all that the XORs
imply. When a basic column gets a value, a free column of its row takes over, and is eliminated from
the others. Any such matrix says the same, so backtracking undoes nothing.

It runs when unit propagation has ended, so all that it finds is beyond the clauses. A pivot visits
all rows anyway, so they are scanned, and have no watch lists.
"""

from ...literals import positive, sign_of, variable_of
from ...native import hot, routine
from ..state import CONFLICT, OK, Matrix, State
from ..trail import assign
from .reasons import as_reason
from .rows import (
    NO_COLUMN,
    OPEN,
    bit_of,
    first_free,
    flip_column,
    has_column,
    is_broken,
    is_free_column,
    word_of,
)

ROWS_PER_TICK = 4
WORDS_PER_TICK = 8


@hot
def column_of(matrix: Matrix, literal: int) -> int:
    variable = variable_of(literal)
    return matrix.columns[variable] if variable < len(matrix.columns) else NO_COLUMN


@hot
def _release_columns(matrix: Matrix, intact: int) -> None:
    """Free the columns that backtracking has taken off the trail."""
    count = matrix.assigned_count
    while count and matrix.assigned[count - 1].position >= intact:
        count -= 1
        column = matrix.assigned[count].column
        flip_column(matrix.free, 0, column)
        matrix.true[word_of(column)] &= ~bit_of(column)
    if count < matrix.assigned_count:
        matrix.assigned_count = count
        matrix.is_settled = False
        for index in range(len(matrix.rows)):
            row = matrix.rows[index]
            row.closed_at = OPEN if row.closed_at > count else row.closed_at


@routine
def read_trail(state: State) -> None:
    """Bring the values of the columns up to date."""
    matrix, trail = state.matrix, state.trail
    _release_columns(matrix, trail.intact)
    for position in range(trail.intact, trail.size):
        literal = trail.literals[position]
        column = column_of(matrix, literal)
        if column != NO_COLUMN:
            flip_column(matrix.free, 0, column)
            matrix.true[word_of(column)] |= bit_of(column) * (sign_of(literal) > 0)
            entry = matrix.assigned[matrix.assigned_count]
            entry.column, entry.position = column, position
            matrix.assigned_count += 1
            matrix.is_settled = False
    matrix.ticks += (trail.size - trail.intact) // ROWS_PER_TICK
    trail.intact = trail.size


@routine
def _pivot(matrix: Matrix, row: int, column: int) -> None:
    """Make a column the row's basic one, by adding the row to all others that have it."""
    bits, width = matrix.bits, matrix.width
    changed = 0
    for other in range(len(matrix.rows)):
        if other != row and has_column(matrix, other, column):
            for index in range(width):
                bits[other * width + index] ^= bits[row * width + index]
            matrix.rows[other].watched = NO_COLUMN
            changed += 1
    matrix.rows[row].basic = column
    matrix.is_settled &= changed == 0
    matrix.ticks += len(matrix.rows) // ROWS_PER_TICK + changed * (1 + width // WORDS_PER_TICK)


@hot
def _imply(state: State, row: int, column: int) -> None:
    matrix = state.matrix
    literal = positive(matrix.variables[column]) + (not is_broken(matrix, row))
    assign(state, literal, as_reason(matrix, row, column))
    read_trail(state)


@routine
def _mend(state: State, index: int) -> bool:
    """Give a row a free basic and a free watched column, or else close it. False if it fails."""
    matrix = state.matrix
    row = matrix.rows[index]
    matrix.ticks += 2 + matrix.width // WORDS_PER_TICK
    has_basic = is_free_column(matrix, row.basic)
    first = row.basic if has_basic else first_free(matrix, index, NO_COLUMN)
    second = first_free(matrix, index, first)
    if second != NO_COLUMN:
        if not has_basic:
            _pivot(matrix, index, first)
        row.watched = second
        return True
    if first != NO_COLUMN:
        _imply(state, index, first)
    elif is_broken(matrix, index):
        return False
    row.closed_at = matrix.assigned_count
    return True


@hot
def _mend_all(state: State) -> int:
    matrix = state.matrix
    while not matrix.is_settled:
        matrix.is_settled = True
        matrix.ticks += len(matrix.rows) // ROWS_PER_TICK
        for index in range(len(matrix.rows)):
            row = matrix.rows[index]
            is_watched = is_free_column(matrix, row.basic) & is_free_column(matrix, row.watched)
            if row.closed_at == OPEN and not is_watched and not _mend(state, index):
                matrix.is_settled = False
                state.conflict = as_reason(matrix, index, NO_COLUMN)
                return CONFLICT
    return OK


@routine
def propagate_matrix(state: State) -> int:
    """Assign, on the latest level, all that the XORs imply. Returns OK or CONFLICT."""
    before = state.matrix.ticks
    read_trail(state)
    status = _mend_all(state)
    state.counters.ticks += state.matrix.ticks - before
    return status
