"""Chooses the next move: the symmetric literals whose order gains most.

All cells are rated as if they were lines, which is cheap and errs upwards. Only the best are then
looked into, until the best of all is one that has been.
"""

from typing import NamedTuple

from ...cdcl.runner import Sliced
from ..budget import run_sliced, spend
from .lines import clause_within_cell, lines_through
from .partition import members_of
from .probing import UNSET, Probe
from .rating import (
    ORDER_ONLY,
    REFUTATION,
    Ratings,
    cannot_all_be_false,
    rate_cells,
    rate_move,
)
from .stabiliser import Stabiliser

_LARGEST_ORBIT = 32  # Of a move that is neither a line nor a clause.
_PERSISTENCE = 1.3  # A factor on gains in the cell of the last move, to finish one matrix first.
_TICKS_PER_RATING = 2000


class Move(NamedTuple):
    """Literals of a cell to put in order. Each of the first `depth` is implied by all after it."""

    gain: float
    literals: list[int]
    depth: int


class MoveChooser:
    """The ratings of a stabiliser's cells, under the literals that a probe has fixed."""

    def __init__(self, group: Stabiliser, probe: Probe) -> None:
        length = len(probe.values)
        self._group = group
        self._state = group.clauses, probe, group.left
        self._ratings = Ratings(gains=length, ceilings=length, is_needed=length, literals=length)
        self._last_cell = 0
        self._failed: set[tuple[int, int]] = set()

    def best_move(self, least_gain: float) -> Sliced[Move | None]:
        """None if none gains more than that."""
        ratings, budget = self._ratings, self._group.budget
        ratings.cursor = 0
        yield from run_sliced(budget, rate_cells, *self._state, ratings)
        gains = ratings.gains.numpy[: self._group.left.cell_count]
        gains[self._last_cell] = self._favoured(self._last_cell, gains[self._last_cell])
        moves: dict[int, Move] = {}
        while gains[cell := int(gains.argmax())] > least_gain:
            if cell in moves:
                self._last_cell = cell
                return moves[cell]
            moves[cell] = yield from self._best_in(cell)
            gains[cell] = self._favoured(cell, moves[cell].gain)
            yield from spend(budget, len(gains) >> 3)
        return None

    def give_up(self, move: Move) -> None:
        """Choose its cell no more, until that is split."""
        self._failed.add(self._identity(self._group.left.cell_of[move.literals[0]]))

    def _favoured(self, cell: int, gain: float) -> float:
        return gain * _PERSISTENCE if cell == self._last_cell and gain > ORDER_ONLY else gain

    def _identity(self, cell: int) -> tuple[int, int]:
        return cell, int(self._group.left.cells.numpy["size"][cell])

    def _best_in(self, number: int) -> Sliced[Move]:
        _, probe, partition = self._state
        cell = members_of(partition, number)
        cell = cell[probe.values.numpy[cell] == UNSET]
        if len(cell) < 2 or self._identity(number) in self._failed:
            return Move(0.0, [], 0)
        lines = yield from lines_through(self._group, cell)
        moves = [self._rated(line, is_line=True) for line in lines]
        if len(lines[0]) < len(cell):
            self._ratings.ceilings[number] = max(1.0, *(move.gain for move in moves))
            others = self._clause_through(int(cell[0])), cell[:_LARGEST_ORBIT].tolist()
            moves += [self._rated(literals, is_line=False) for literals in others if literals]
        return max(moves, key=lambda move: (move.gain, -len(move.literals)))

    def _clause_through(self, first: int) -> list[int]:
        """The open literals of a clause within its cell, if there is one."""
        clauses, probe, _ = self._state
        clause = clause_within_cell(*self._state, first, self._group.budget)
        if clause < 0:
            return []
        literals = clauses.literals.numpy[clauses.starts[clause] : clauses.starts[clause + 1]]
        is_open = (probe.values.numpy[literals] == UNSET) & (literals != first)
        return [first, *literals[is_open].tolist()]

    def _rated(self, literals: list[int], is_line: bool) -> Move:
        ratings, budget = self._ratings, self._group.budget
        ratings.count = len(literals)
        ratings.ceiling = REFUTATION
        ratings.literals.numpy[: len(literals)] = literals
        clauses, probe, _ = self._state
        is_needed = cannot_all_be_false(clauses, probe, ratings, budget)
        gain = rate_move(*self._state, ratings, is_line, is_needed, budget)
        budget.ticks += _TICKS_PER_RATING
        return Move(gain, literals, ratings.depth)
