"""Repairs a solution of the XORs until it satisfies the other clauses too.

For a false clause it moves along a direction that flips one of its variables. That direction is
used up, and the others are changed so as to leave the variable alone. It never goes back, and so
suits a formula with some dozens of other clauses.
"""

import numpy as np

from ...cdcl.runner import Sliced
from ...literals import variable_of
from ...native import Array, Struct, hot, i64, kernel
from ..budget import Budget, is_slice_over, run_sliced, spend
from ..clause_set import ClauseSet, clause_count
from .lanes import SOLUTION_LANE, Words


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


def repaired_model(clauses: ClauseSet, solutions: Words, budget: Budget) -> Sliced[Words | None]:
    """The true variables of a model, if it finds one."""
    words = solutions.copy()
    search = FalseClauseSearch(solutions=words)
    while True:
        search.clause = 0
        yield from run_sliced(budget, _find_false_clause, search, clauses)
        if search.clause == len(clauses.starts) - 1:
            return np.flatnonzero(words[1:] & SOLUTION_LANE) + 1
        start, end = clauses.starts.numpy[search.clause : search.clause + 2]
        directions = words[clauses.literals.numpy[start:end] >> 1] & ~SOLUTION_LANE
        if not directions.any():
            return None
        flipping = directions[directions != 0][:1]
        words[words & flipping & -flipping != 0] ^= flipping | SOLUTION_LANE
        yield from spend(budget, len(words))
