"""Lists of at-most constraints, in flat arrays and in the literals of engine/literals.py."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...formula import Numbers
from ...native import Array, Struct, hot, i32
from ..clause_set import ClauseSet, as_dimacs
from .sums import AtMost

Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

MOST_LITERALS = 400_000  # Of constraints that are decided together, in passes that are not sliced.


def ranges(starts: Indices, sizes: Indices) -> Indices:
    """The positions of each range in turn."""
    shifts = starts - (np.cumsum(sizes) - sizes)
    return np.arange(sizes.sum()) + np.repeat(shifts, sizes)


@dataclass(frozen=True)
class Constraints:
    """Constraints that each keep the promise of `AtMost`. A position is an index of `literals`."""

    literals: Numbers
    sizes: Numbers
    bounds: Numbers

    def __len__(self) -> int:
        return len(self.sizes)

    def __add__(self, other: "Constraints") -> "Constraints":
        return Constraints(
            np.concatenate((self.literals, other.literals)),
            np.concatenate((self.sizes, other.sizes)),
            np.concatenate((self.bounds, other.bounds)),
        )

    @cached_property
    def starts(self) -> Numbers:
        """Per constraint, and one more for the end."""
        return np.append(0, np.cumsum(self.sizes)).astype(np.int32)

    @cached_property
    def owners(self) -> Numbers:
        """Per position, its constraint."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.sizes)

    def only(self, is_kept: Mask) -> "Constraints":
        literals = self.literals[is_kept[self.owners]]
        return Constraints(literals, self.sizes[is_kept], self.bounds[is_kept])

    def at_most(self, index: int) -> AtMost:
        literals = self.literals[self.starts[index] : self.starts[index + 1]]
        return AtMost(tuple(as_dimacs(literals).tolist()), int(self.bounds[index]))


def constraints_of_clauses(clauses: ClauseSet, chosen: Indices) -> Constraints:
    starts = clauses.starts.numpy[chosen]
    sizes = clauses.starts.numpy[chosen + 1] - starts
    return Constraints(clauses.literals.numpy[ranges(starts, sizes)] ^ 1, sizes, sizes - 1)


class ConstraintBuffer(Struct):
    """Constraints as a kernel writes them. The last may be open: it has `size` literals so far."""

    literals: Array[i32]
    starts: Array[i32]
    bounds: Array[i32]
    count: int
    size: int

    def make_room(self, literals: int) -> None:
        literals = min(literals, MOST_LITERALS)
        self.literals.allocate(literals)
        self.starts.allocate(literals // 2 + 1)
        self.bounds.allocate(literals // 2)

    def constraints(self) -> Constraints:
        starts = self.starts.numpy[: self.count + 1]
        literals = self.literals.numpy[: starts[-1]]
        return Constraints(literals, np.diff(starts), self.bounds.numpy[: self.count])


@hot
def room_left(buffer: ConstraintBuffer) -> int:
    return len(buffer.literals) - buffer.starts[buffer.count] - buffer.size


@hot
def open_literal(buffer: ConstraintBuffer, index: int) -> int:
    return buffer.literals[buffer.starts[buffer.count] + index]


@hot
def append_literal(buffer: ConstraintBuffer, literal: int) -> None:
    buffer.literals[buffer.starts[buffer.count] + buffer.size] = literal
    buffer.size += 1


@hot
def close_constraint(buffer: ConstraintBuffer, bound: int) -> None:
    """Keep the open constraint, which has two or more literals."""
    buffer.bounds[buffer.count] = bound
    buffer.starts[buffer.count + 1] = buffer.starts[buffer.count] + buffer.size
    buffer.count += 1
    buffer.size = 0


def connected_parts(count: int, ends: Indices, other_ends: Indices) -> Indices:
    """For each of so many vertices, the lowest one to which the edges connect it."""
    parts = np.arange(count)
    while not np.array_equal(first := parts[ends], second := parts[other_ends]):
        np.minimum.at(parts, np.maximum(first, second), np.minimum(first, second))
        while not np.array_equal(parts, shortened := parts[parts]):
            parts = shortened
    return parts
