"""Dense elimination: a basis of bit-packed rows, which grows by one row at a time.

A row's pivot is its first column, and no later row has it. The constant is the last column, so
the row 0 = 1 is one like any other. Behind its columns a row has its history: a bit for each row
whose source went into it.
"""

import numpy as np

from ...native import Array, Struct, hot, i32, i64, kernel, routine
from ..budget import Budget, is_slice_over
from .lanes import CONSTANT, Lanes
from .xors import Indices

MOST_WORDS = 1 << 24  # A basis of this size takes no more rows.

_WORD_SHIFT, _BIT_MASK = 6, 63
_WORDS_PER_TICK = 4


class DenseBasis(Struct):
    """Independent rows, and behind them the spare one, in which the next is made."""

    variables: Array[i32]  # Per column.
    words: Array[i64]
    history_start: int  # In words, within a row.
    row_words: int
    pivots: Array[i32]  # Per row: a column.
    sources: Array[i32]  # Per row: the XOR that it began as.
    rank: int
    offered: Array[i32]  # Per lane: the XOR whose sum it holds.
    lane: int  # The next one to work on.


def empty_basis(variables: Indices, most_rows: int) -> DenseBasis:
    columns = np.append(variables, CONSTANT).astype(np.int32)
    history_start = (len(columns) >> _WORD_SHIFT) + 1
    rows = min(most_rows, len(columns))
    row_words = history_start + (rows >> _WORD_SHIFT) + 1
    rows = min(rows, MOST_WORDS // row_words)
    return DenseBasis(
        variables=columns,
        words=(rows + 1) * row_words,
        history_start=history_start,
        row_words=row_words,
        pivots=rows,
        sources=rows,
    )


def is_contradictory(basis: DenseBasis) -> bool:
    return len(basis.variables) - 1 in basis.pivots.numpy[: basis.rank]


@hot
def _bit(basis: DenseBasis, start: int, index: int) -> int:
    return basis.words[start + (index >> _WORD_SHIFT)] >> (index & _BIT_MASK) & 1


@hot
def _flip(basis: DenseBasis, start: int, index: int, bit: int) -> None:
    basis.words[start + (index >> _WORD_SHIFT)] ^= bit << (index & _BIT_MASK)


@routine
def _reduce_lane(basis: DenseBasis, lanes: Lanes, budget: Budget) -> int:
    """Put the lane's sum into the spare row, and cancel all pivots. Returns that row's start."""
    spare, lane, added = basis.rank * basis.row_words, basis.lane, 0
    for word in range(basis.row_words):
        basis.words[spare + word] = 0
    for column in range(len(basis.variables)):
        _flip(basis, spare, column, lanes.words[basis.variables[column]] >> lane & 1)
    for row in range(basis.rank):
        if _bit(basis, spare, basis.pivots[row]):
            start, first = row * basis.row_words, basis.pivots[row] >> _WORD_SHIFT
            last = basis.history_start + (row >> _WORD_SHIFT)
            for word in range(first, last + 1):
                basis.words[spare + word] ^= basis.words[start + word]
            added += last - first + _WORDS_PER_TICK
    budget.ticks += 1 + (len(basis.variables) + basis.rank) // 2 + added // _WORDS_PER_TICK
    return spare


@hot
def _first_column(basis: DenseBasis, start: int) -> int:
    """Of a row. If it has none, a number past the columns."""
    column = 0
    while column < len(basis.variables) and not _bit(basis, start, column):
        column += 1 if basis.words[start + (column >> _WORD_SHIFT)] else 1 << _WORD_SHIFT
    return column


@kernel
def extend_basis(basis: DenseBasis, lanes: Lanes, budget: Budget) -> bool:
    """Make a row of each offered sum that is independent."""
    while basis.lane < len(basis.offered) and basis.rank < len(basis.pivots):
        if is_slice_over(budget):
            return False
        spare = _reduce_lane(basis, lanes, budget)
        pivot = _first_column(basis, spare)
        if pivot < len(basis.variables):
            _flip(basis, spare + basis.history_start, basis.rank, 1)
            basis.pivots[basis.rank] = pivot
            basis.sources[basis.rank] = basis.offered[basis.lane]
            basis.rank += 1
        basis.lane += 1
    return True


@kernel
def use_sources(basis: DenseBasis, lanes: Lanes, lane_count: int, budget: Budget) -> bool:
    """Note the uses of the sources that cancel each lane's sum."""
    while basis.lane < lane_count and not is_slice_over(budget):
        history = _reduce_lane(basis, lanes, budget) + basis.history_start
        for row in range(basis.rank):
            lanes.uses[basis.sources[row]] ^= _bit(basis, history, row) << basis.lane
        basis.lane += 1
    return basis.lane == lane_count


@kernel
def solve_for_row(basis: DenseBasis, lanes: Lanes, row: int) -> None:
    """A step of back substitution."""
    start, error = row * basis.row_words, 0
    for column in range(basis.pivots[row], len(basis.variables)):
        error ^= lanes.words[basis.variables[column]] & -_bit(basis, start, column)
    lanes.words[basis.variables[basis.pivots[row]]] ^= error
