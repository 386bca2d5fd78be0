"""Guesses a symmetry from two refinements of one partition, a left and a right one, and tests it.

The guess moves only the literals whose cells differ, as saucy does (Darga, Sakallah and Markov,
2008). Within a cell it matches them by the unmoved literals that they occur with. So a swap of two
rows costs only the clauses of those rows.
"""

import numpy as np

from ...cdcl.runner import Sliced
from ...chance import scrambled
from ...formula import Numbers
from ...literals import NO_LITERAL
from ...native import Array, Struct, hot, i32, i64, kernel
from ..budget import Budget, in_batches, spend
from ..clause_set import ClauseSet, clause_size
from .occurrences import clause_at
from .partition import Partition

_TICKS_PER_GUESS = 10_000


class Guess(Struct):
    """A permutation of the literals that may be a symmetry."""

    moved: Array[i32]
    moved_count: int
    images: Array[i32]  # Per literal.
    left_sums: Array[i64]  # Per moved literal, a hash of its clauses.
    right_sums: Array[i64]
    neighbour: int  # Of the unmoved literals in these clauses, one with the fewest others alike.
    imbalance: int  # A hash of these clauses, less that of their images.
    visited: Array[i32]  # Per clause, the last round that has read it.
    round: int


def new_guess(clauses: ClauseSet) -> Guess:
    length = 2 * clauses.variables + 2
    guess = Guess(moved=length, left_sums=length, right_sums=length, visited=len(clauses.starts))
    guess.images.point_at(np.arange(length, dtype=np.int32))
    return guess


@kernel
def _list_moved(guess: Guess, left: Partition, right: Partition, first_new: int) -> None:
    guess.moved_count = 0
    for number in range(first_new, left.cell_count):
        for offset in range(left.cells[number].size):
            literal = left.members[left.cells[number].start + offset]
            if right.cell_of[literal] != number:
                guess.moved[guess.moved_count] = literal
                guess.moved_count += 1
        for offset in range(right.cells[number].size):
            literal = right.members[right.cells[number].start + offset]
            if left.cell_of[literal] < first_new:
                guess.moved[guess.moved_count] = literal
                guess.moved_count += 1


@hot
def _is_first_visit(guess: Guess, clause: int) -> bool:
    is_first = guess.visited[clause] != guess.round
    guess.visited[clause] = guess.round
    return is_first


@hot
def _cell_size(partition: Partition, literal: int) -> int:
    return partition.cells[partition.cell_of[literal]].size


@hot
def _sum_clause(
    clauses: ClauseSet, guess: Guess, left: Partition, right: Partition, clause: int
) -> None:
    """Hash it, with a moved literal as its cell and any other as itself."""
    unmoved = on_left = on_right = 0
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        literal = clauses.literals[position]
        if left.cell_of[literal] != right.cell_of[literal]:
            on_left += scrambled(left.cell_of[literal])
            on_right += scrambled(right.cell_of[literal])
        else:
            unmoved += scrambled(-literal)
            size = _cell_size(left, literal)
            is_first = guess.neighbour == NO_LITERAL
            if size > 1 and (is_first or size < _cell_size(left, guess.neighbour)):
                guess.neighbour = literal
    on_left = scrambled(unmoved + on_left)
    on_right = scrambled(unmoved + on_right)
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        guess.left_sums[clauses.literals[position]] += on_left
        guess.right_sums[clauses.literals[position]] += on_right


@kernel
def _sum_clauses(
    clauses: ClauseSet, guess: Guess, left: Partition, right: Partition, start: int, stop: int
) -> int:
    ticks, starts = 0, clauses.occurrence_starts
    for index in range(start, stop):
        for place in range(starts[guess.moved[index]], starts[guess.moved[index] + 1]):
            clause = clause_at(clauses, place)
            if _is_first_visit(guess, clause):
                _sum_clause(clauses, guess, left, right, clause)
                ticks += 1 + clause_size(clauses, clause)
    return ticks


@kernel
def _weigh_images(clauses: ClauseSet, guess: Guess, start: int, stop: int) -> int:
    """A symmetry permutes the clauses of the moved literals, which leaves no imbalance."""
    ticks, starts = 0, clauses.occurrence_starts
    for index in range(start, stop):
        for place in range(starts[guess.moved[index]], starts[guess.moved[index] + 1]):
            clause = clause_at(clauses, place)
            if _is_first_visit(guess, clause):
                before = after = 0
                for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
                    before += scrambled(clauses.literals[position])
                    after += scrambled(guess.images[clauses.literals[position]])
                guess.imbalance += scrambled(before) - scrambled(after)
                ticks += 1 + (clause_size(clauses, clause) >> 1)
    return ticks


def _in_order(moved: Numbers, partition: Partition, sums: Array[i64]) -> Numbers:
    return moved[
        np.lexsort((sums.numpy[moved ^ 1], sums.numpy[moved], partition.cell_of.numpy[moved]))
    ]


def match_moved(
    clauses: ClauseSet,
    guess: Guess,
    sides: tuple[Partition, Partition],
    first_new: int,
    budget: Budget,
) -> Sliced[tuple[Numbers, Numbers]]:
    """The literals whose cells differ, and an image for each.

    The sides have equal traces, and were equal when they had `first_new` cells.
    """
    left, right = sides
    _list_moved(guess, left, right, first_new)
    moved = np.sort(guess.moved.numpy[: guess.moved_count])
    guess.left_sums.numpy[moved] = guess.right_sums.numpy[moved] = 0
    guess.neighbour = NO_LITERAL
    guess.round += 1
    yield from in_batches(budget, len(moved), _sum_clauses, clauses, guess, left, right)
    yield from spend(budget, _TICKS_PER_GUESS + 30 * len(moved))
    return _in_order(moved, left, guess.left_sums), _in_order(moved, right, guess.right_sums)


def is_symmetry(
    clauses: ClauseSet, guess: Guess, moved: Numbers, images: Numbers, budget: Budget
) -> Sliced[bool]:
    """Whether the permutation is one, as far as a hash of 64 bits can tell."""
    guess.moved.numpy[: len(moved)] = moved
    all_images = guess.images.numpy
    all_images[moved] = images
    keeps_negations = np.array_equal(all_images[moved ^ 1], images ^ 1)
    guess.imbalance = 0
    guess.round += 1
    if keeps_negations:
        yield from in_batches(budget, len(moved), _weigh_images, clauses, guess)
    all_images[moved] = moved
    return keeps_negations and guess.imbalance == 0
