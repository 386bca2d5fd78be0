"""The reasons of the matrix: ordinary tagged clauses, which are written when they are first read.

Such a reason names a row, and has the clause 0. A row changes only by a pivot on one of its free
columns. So while the literal that it implied is on the trail, the row is as it was then.
Each row has a place for its clause at the far end of the arena, which nothing watches or cleans.
"""

from ...literals import negate, positive
from ...native import hot, routine
from ..clauses.arena import HEADER_WORDS, header_of, start_of
from ..clauses.watches import clause_of
from ..state import TRUE, Matrix, State
from .rows import NO_COLUMN, WORD_BITS, lowest_bit

_NO_CLAUSE = 0


@hot
def as_reason(matrix: Matrix, row: int, implied: int) -> int:
    """A row as the reason for a column, or with NO_COLUMN as a conflict."""
    matrix.rows[row].implied = implied
    matrix.rows[row].clause = _NO_CLAUSE
    return row + 1


@hot
def is_row(reason: int) -> bool:
    """Whether a reason, which is no decision's, is the matrix's."""
    return clause_of(reason) == _NO_CLAUSE


@hot
def _write_clause(state: State, row: int, clause: int) -> None:
    matrix, end = state.matrix, start_of(clause)
    for index in range(matrix.width):
        word = matrix.bits[row * matrix.width + index]
        while word:
            column = index * WORD_BITS + lowest_bit(word)
            word &= word - 1
            literal = positive(matrix.variables[column])
            if (state.values[literal] == TRUE) != (column == matrix.rows[row].implied):
                literal = negate(literal)
            state.arena.words[end] = literal
            end += column != NO_COLUMN
    header = header_of(state, clause)
    header.size, header.tag = end - start_of(clause), matrix.tag
    header.lbd = header.life = 0


@routine
def _explain(state: State, reason: int) -> int:
    matrix, row = state.matrix, reason - 1
    clause = len(state.arena.words) - (row + 1) * (HEADER_WORDS + len(matrix.variables))
    if matrix.rows[row].clause != clause:  # It also differs once the arena has grown.
        matrix.rows[row].clause = clause
        _write_clause(state, row, clause)
        matrix.reasons += 1
    return clause


@hot
def reason_clause(state: State, reason: int) -> int:
    """The clause of a reason or a conflict that is not short."""
    return _explain(state, reason) if is_row(reason) else clause_of(reason)
