"""The rows of the matrix, as sets of columns with a bit each."""

from ...native import Array, hot, i64
from ..state import Matrix

WORD_BITS = 64
NO_COLUMN = 0  # It is the constant's, which is never free.
OPEN = 2**31 - 1  # The `closed_at` of a row that may have a free column.

_LOG_WORD_BITS = 6
_PAIRS, _NIBBLES = 0x5555555555555555, 0x3333333333333333
_BYTES, _BYTE_SUMS = 0x0F0F0F0F0F0F0F0F, 0x0101010101010101
_TOP_BYTE = 56


@hot
def count_bits(word: int) -> int:
    word -= word >> 1 & _PAIRS
    word = (word & _NIBBLES) + (word >> 2 & _NIBBLES)
    return (word + (word >> 4) & _BYTES) * _BYTE_SUMS >> _TOP_BYTE


@hot
def lowest_bit(word: int) -> int:
    """The place of a word's lowest bit. It must have one."""
    return count_bits(~word & word - 1)


@hot
def word_of(column: int) -> int:
    return column >> _LOG_WORD_BITS


@hot
def bit_of(column: int) -> int:
    return 1 << (column & WORD_BITS - 1)


@hot
def flip_column(words: Array[i64], start: int, column: int) -> None:
    words[start + word_of(column)] ^= bit_of(column)


@hot
def has_column(matrix: Matrix, row: int, column: int) -> bool:
    return matrix.bits[row * matrix.width + word_of(column)] & bit_of(column) != 0


@hot
def is_free_column(matrix: Matrix, column: int) -> bool:
    return matrix.free[word_of(column)] & bit_of(column) != 0


@hot
def first_free(matrix: Matrix, row: int, other_than: int) -> int:
    """A row's lowest column that has no value, or NO_COLUMN."""
    for index in range(matrix.width):
        word = matrix.bits[row * matrix.width + index] & matrix.free[index]
        if index == word_of(other_than):
            word &= ~bit_of(other_than)
        if word:
            return index * WORD_BITS + lowest_bit(word)
    return NO_COLUMN


@hot
def free_count(matrix: Matrix, row: int) -> int:
    count = 0
    for index in range(matrix.width):
        count += count_bits(matrix.bits[row * matrix.width + index] & matrix.free[index])
    return count


@hot
def is_broken(matrix: Matrix, row: int) -> bool:
    """Whether a row fails if all its free columns are false."""
    word = 0
    for index in range(matrix.width):
        word ^= matrix.bits[row * matrix.width + index] & matrix.true[index]
    return count_bits(word) & 1 != 0
