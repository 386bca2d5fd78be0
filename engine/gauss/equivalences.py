"""Equivalences that hold under a condition, and their substitution into the matrix.

Once x is true, the gate z = x ∧ y makes z equal to y. With y in the place of z, the matrix has one
unknown fewer, and a system of quadratic equations turns linear long before its variables are all
set (Trimoska, Ionica and Dequen, CP 2020). A multiplexer gives two such equivalences.
"""

from itertools import combinations, pairwise

import numpy as np
from numpy.typing import NDArray

from ..cdcl.matrix.propagate import ROWS_PER_TICK, column_of
from ..cdcl.matrix.rows import NO_COLUMN, flip_column, has_column
from ..cdcl.state import FALSE, UNSET, Matrix, State
from ..formula import Numbers
from ..literals import negate, sign_of
from ..native import Array, Struct, hot, i32, routine

_SHORTEST, _LONGEST = 3, 4  # The clauses that can leave an equivalence.


class GuardedEquivalence(Struct):
    """Once both guards, which may be the same, are false, two literals have opposite values."""

    guard: i32
    other_guard: i32
    replaced: i32
    kept: i32


class GuardedEquivalences(Struct):
    """All of them, by their guards. Each is listed under both."""

    entries: Array[GuardedEquivalence]
    starts: Array[i32]  # Per literal, and one more for the end.


def find_equivalences(numbers: Numbers, in_xors: set[int]) -> NDArray[np.int32]:
    """A row with the fields of each equivalence that has a variable of the XORs.

    It takes a clause with two literals a and b, and one with just ¬a, ¬b and perhaps its others.
    """
    literals = (2 * np.abs(numbers) + (numbers < 0)).tolist()
    bounds = pairwise([-1, *np.flatnonzero(numbers == 0).tolist()])
    short = [literals[start + 1 : end] for start, end in bounds if end - start - 1 <= _LONGEST]
    known = set(map(frozenset, short))
    found: list[tuple[int, int, int, int]] = []
    for clause in (clause for clause in short if len(clause) >= _SHORTEST):
        for a, b in combinations(clause, 2):
            if a >> 1 in in_xors or b >> 1 in in_xors:
                guards = [literal for literal in clause if literal not in (a, b)]
                opposite = frozenset((a ^ 1, b ^ 1))
                if opposite in known or (a & 1 and opposite.union(guards) in known):
                    found += {(guards[0], guards[-1], a, b), (guards[-1], guards[0], a, b)}
    return np.array(sorted(found), np.int32).reshape(-1, len(GuardedEquivalence.fields))


def list_equivalences(own: GuardedEquivalences, found: NDArray[np.int32], state: State) -> None:
    """Take in what `find_equivalences` has found. The lower of two columns is replaced."""
    own.entries.point_at(found.copy().view(GuardedEquivalence.dtype).ravel())
    entries, columns = own.entries.numpy, state.matrix.columns.numpy
    first, second = entries["replaced"].copy(), entries["kept"].copy()
    is_ordered = columns[first >> 1] < columns[second >> 1]
    entries["replaced"] = np.where(is_ordered, first, second)
    entries["kept"] = np.where(is_ordered, second, first)
    starts = np.searchsorted(entries["guard"], np.arange(len(state.values) + 1))
    own.starts.point_at(starts.astype(np.int32))


@hot
def _replace_column(matrix: Matrix, entry: GuardedEquivalence) -> None:
    """Add the equivalence to all rows that have the replaced column."""
    replaced, kept = column_of(matrix, entry.replaced), column_of(matrix, entry.kept)
    is_odd = sign_of(entry.replaced) == sign_of(entry.kept)
    for index in range(len(matrix.rows)):
        row, start = matrix.rows[index], index * matrix.width
        if row.basic == replaced or row.basic == kept:
            row.basic = NO_COLUMN
        if has_column(matrix, index, replaced):
            flip_column(matrix.bits, start, replaced)
            flip_column(matrix.bits, start, kept)
            matrix.bits[start] ^= is_odd
            row.watched = NO_COLUMN
    matrix.is_settled = False


@routine
def substitute_columns(state: State, own: GuardedEquivalences, since: int) -> None:
    """Apply the equivalences that the trail has made true from this position on."""
    for position in range(since, state.trail.size):
        guard = negate(state.trail.literals[position])
        for index in range(own.starts[guard], own.starts[guard + 1]):
            entry = own.entries[index]
            if state.values[entry.replaced] == UNSET and state.values[entry.other_guard] == FALSE:
                _replace_column(state.matrix, entry)
                state.counters.ticks += 2 * len(state.matrix.rows) // ROWS_PER_TICK
        state.counters.ticks += (own.starts[guard + 1] - own.starts[guard]) // ROWS_PER_TICK
