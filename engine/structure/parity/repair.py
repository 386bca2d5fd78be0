"""Repairs a solution of the XORs until it satisfies the other clauses too.

For a false clause it moves along a direction that flips one of its variables. That direction is
used up, and the others are changed so as to leave the variable alone. At a false clause that no
direction can flip, it takes back a move and keeps that variable as it was. So this is DPLL over the
directions: enough for a few hundred solutions, or for many and some dozens of other clauses.
"""

from typing import NamedTuple

import numpy as np

from ...cdcl.runner import Sliced
from ...literals import variable_of
from ...native import Array, Struct, hot, i64, kernel
from ..budget import Budget, is_slice_over, run_sliced, spend
from ..clause_set import ClauseSet, clause_count
from .lanes import LANE_BITS, LANES, SOLUTION_LANE, Words
from .xors import Indices

_TICKS_TO_GO_BACK = 8_000_000  # Beyond those for one move in each direction.
_PYTHON_TICKS_PER_MOVE = 8000


class FalseClauseSearch(Struct):
    """A pass over the clauses, which stops at a false one."""

    solutions: Array[i64]
    clause: int


@hot
def _is_satisfied(search: FalseClauseSearch, clauses: ClauseSet, clause: int) -> bool:
    true = 0
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        literal = clauses.literals[position]
        true |= search.solutions[variable_of(literal)] ^ literal
    return true & SOLUTION_LANE != 0


@kernel
def _find_false_clause(search: FalseClauseSearch, clauses: ClauseSet, budget: Budget) -> bool:
    while search.clause < clause_count(clauses) and _is_satisfied(search, clauses, search.clause):
        if is_slice_over(budget):
            return False
        search.clause += 1
        budget.ticks += 2
    return True


class _Move(NamedTuple):
    """A direction that is used up, and what it has added to the words that have it."""

    direction: np.int64
    change: np.int64


def _make(move: _Move, words: Words) -> None:
    """Making it twice takes it back."""
    words[words & move.direction != 0] ^= move.change


def _move_for(clause: Indices, words: Words, moves: list[_Move]) -> _Move | None:
    used = np.bitwise_or.reduce([np.int64(SOLUTION_LANE), *(move.direction for move in moves)])
    for flipping in words[clause >> 1] & ~used:
        if flipping:
            direction = LANE_BITS[flipping & LANE_BITS != 0][0]
            return _Move(direction, flipping ^ direction | SOLUTION_LANE)
    return None


def _go_back(words: Words, moves: list[_Move]) -> _Move | None:
    """Take back moves, up to the last that flipped. Returns the same one without the flip."""
    while moves:
        move = moves.pop()
        _make(move, words)
        if move.change & SOLUTION_LANE:
            return _Move(move.direction, move.change ^ SOLUTION_LANE)
    return None


def repaired_model(clauses: ClauseSet, solutions: Words, budget: Budget) -> Sliced[Indices | None]:
    """The true variables of a model, if it finds one."""
    words = solutions.copy()
    search = FalseClauseSearch(solutions=words)
    moves: list[_Move] = []
    ticks_per_move = _PYTHON_TICKS_PER_MOVE + len(words)
    for _ in range(LANES + _TICKS_TO_GO_BACK // (ticks_per_move + len(clauses.starts))):
        search.clause = 0
        yield from run_sliced(budget, _find_false_clause, search, clauses)
        if search.clause == len(clauses.starts) - 1:
            return np.flatnonzero(words[1:] & SOLUTION_LANE) + 1
        start, end = clauses.starts.numpy[search.clause : search.clause + 2]
        move = _move_for(clauses.literals.numpy[start:end], words, moves) or _go_back(words, moves)
        if move is None:
            return None
        _make(move, words)
        moves.append(move)
        yield from spend(budget, ticks_per_move)
    return None
