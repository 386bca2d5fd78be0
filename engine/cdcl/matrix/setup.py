"""Gives a solver a matrix, and takes it away. Its top level must be settled."""

import numpy as np
from numpy.typing import NDArray

from ..clauses.arena import HEADER_WORDS
from ..state import Matrix, State
from .rows import OPEN, WORD_BITS

Table = NDArray[np.bool_]  # A row per XOR: whether it is odd, and then which variables it has.


def _packed(table: Table) -> NDArray[np.int64]:
    padded = np.pad(table, ((0, 0), (0, -table.shape[1] % WORD_BITS)))
    return np.packbits(padded, bitorder="little").view(np.int64)


def place_columns(matrix: Matrix, variables: NDArray[np.int32]) -> None:
    """Say which variable each column stands for. That of the constant is 0."""
    matrix.variables.point_at(variables)
    matrix.columns.allocate(int(variables.max(initial=0)) + 1)
    matrix.columns.numpy[variables] = np.arange(len(variables))


def set_matrix(state: State, variables: NDArray[np.integer], table: Table, tag: int) -> None:
    """Replace the matrix by XORs on these variables. No sum of the rows may be without one."""
    matrix = state.matrix
    count, columns = table.shape
    place_columns(matrix, np.append(0, variables).astype(np.int32))
    matrix.rows.allocate(count)
    matrix.rows.numpy["closed_at"] = OPEN
    matrix.bits.point_at(_packed(table))
    is_constant = np.arange(columns)[None] == 0
    matrix.true.point_at(_packed(is_constant))
    matrix.free.point_at(_packed(~is_constant))
    matrix.width = len(matrix.free)
    matrix.assigned.allocate(columns)
    matrix.tag = tag
    matrix.room = count * (HEADER_WORDS + columns)
    matrix.assigned_count = matrix.ticks = matrix.reasons = state.trail.intact = 0
    matrix.is_settled = False


def remove_matrix(state: State) -> None:
    set_matrix(state, np.zeros(0, np.int32), np.zeros((0, 1), np.bool_), 0)
