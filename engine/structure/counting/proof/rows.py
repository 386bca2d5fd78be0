"""The inequalities that a proof passes through, and how two of them add up.

Each literal of a row has a level, which is usually its variable. But the literals of one clause may
share a level, as a *column*, if each is in one other constraint. Where two rows meet in a column,
their sum has one fresh literal there, the disjunction of theirs. Once that covers the whole clause
it is true, and cancels. So a sum of holes has a level per pigeon, and not one per pigeon and hole.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import gcd
from typing import NamedTuple

from ..sums import AtMost


class RowEntry(NamedTuple):
    """What a row has at one level."""

    literal: int
    weight: int
    covered: int = 0  # In a column, so many of the clause's literals.


@dataclass(eq=False)
class ProofRow:
    """The weights of the true literals add up to at most the bound.

    It is a multiple of a constraint, a multiple or fraction of one row, or the sum of two.
    """

    entries: dict[int, RowEntry]  # By level.
    bound: int  # It is rounded down to a multiple of `unit`.
    constraint: AtMost | None = None
    parts: "tuple[ProofRow, ...]" = ()
    unit: int = field(init=False)  # The greatest common divisor of the weights.
    total: int = field(init=False)

    def __post_init__(self) -> None:
        weights = [entry.weight for entry in self.entries.values()]
        self.unit = gcd(*weights) or 1
        self.total = sum(weights)
        self.bound -= self.bound % self.unit


def leaf_row(constraint: AtMost, factor: int, column_of: dict[int, int]) -> ProofRow:
    """`column_of` has the level of each literal that lies in a column."""
    entries = {
        column_of.get(literal, abs(literal)): RowEntry(literal, factor, int(literal in column_of))
        for literal in constraint.literals
    }
    return ProofRow(entries, factor * constraint.bound, constraint)


def scaled_row(row: ProofRow, factor: int, divisor: int) -> ProofRow:
    entries = {
        level: RowEntry(entry.literal, entry.weight * factor // divisor)
        for level, entry in row.entries.items()
    }
    return ProofRow(entries, row.bound * factor // divisor, parts=(row,))


def meeting(one: RowEntry, other: RowEntry, column_size: int) -> tuple[int, int]:
    """The weight that two entries leave at their level, and what they take off the bound."""
    if one.literal == other.literal:
        return one.weight + other.weight, 0
    if one.literal == -other.literal:
        return abs(one.weight - other.weight), min(one.weight, other.weight)
    is_complete = one.covered + other.covered == column_size
    return (0, one.weight) if is_complete else (one.weight, 0)


def row_sum(
    left: ProofRow, right: ProofRow, column_sizes: dict[int, int], fresh: Iterator[int]
) -> ProofRow:
    entries, bound = left.entries | right.entries, left.bound + right.bound
    for level in sorted(left.entries.keys() & right.entries.keys()):
        one, other = left.entries[level], right.entries[level]
        weight, cancelled = meeting(one, other, column_sizes.get(level, 0))
        bound -= cancelled
        if weight == 0:
            del entries[level]
        elif level in column_sizes:
            entries[level] = RowEntry(next(fresh), weight, one.covered + other.covered)
        else:
            entries[level] = RowEntry((one if one.weight > other.weight else other).literal, weight)
    return ProofRow(entries, bound, parts=(left, right))


def rows_behind(last: ProofRow, known: set[ProofRow]) -> list[ProofRow]:
    """The row and all that it rests on but the known ones, each just after its parts."""
    rows: dict[ProofRow, None] = {}
    stack = [(last, False)]
    while stack:
        row, is_opened = stack.pop()
        if is_opened:
            rows[row] = None
        elif row not in rows and row not in known:
            stack.append((row, True))
            stack.extend((part, False) for part in row.parts)
    return list(rows)
