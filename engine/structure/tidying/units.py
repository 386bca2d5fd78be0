"""Unit propagation, by counting the literals that each clause has left."""

import numpy as np

from ...cdcl.runner import Sliced
from ...formula import Numbers
from ...literals import negate
from ...native import Array, Struct, hot, i32, kernel, u8
from ..budget import Budget, is_slice_over, run_sliced
from ..clause_set import ClauseSet
from .edits import Strikes, position_of, strike_clause, strike_literal


class _UnitPropagation(Struct):
    """The literals that are true so far, in the order of their finding."""

    is_true: Array[u8]
    trail: Array[i32]
    size: int
    head: int
    left: Array[i32]  # Per clause.
    short: Array[i32]  # The clauses that have fewer than two literals from the start.
    next_short: int
    has_conflict: bool


@hot
def _assign_last(units: _UnitPropagation, clauses: ClauseSet, clause: int) -> None:
    """Make the one literal true that a clause has left, if it has any."""
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        literal = clauses.literals[position]
        if units.is_true[literal]:
            return
        if not units.is_true[negate(literal)]:
            units.is_true[literal] = True
            units.trail[units.size] = literal
            units.size += 1
            return
    units.has_conflict = True


@hot
def _follow(units: _UnitPropagation, clauses: ClauseSet, strikes: Strikes, literal: int) -> int:
    lists, false = clauses.occurrence_starts, negate(literal)
    for entry in range(lists[literal], lists[literal + 1]):
        strike_clause(strikes, clauses.occurrences[entry])
    for entry in range(lists[false], lists[false + 1]):
        clause = clauses.occurrences[entry]
        if not strikes.is_clause_struck[clause]:
            strike_literal(strikes, position_of(clauses, clause, false))
            units.left[clause] -= 1
            if units.left[clause] == 1:
                _assign_last(units, clauses, clause)
    return 1 + lists[literal + 1] - lists[literal] + 3 * (lists[false + 1] - lists[false])


@kernel
def _propagate_units(
    units: _UnitPropagation, clauses: ClauseSet, strikes: Strikes, budget: Budget
) -> bool:
    while not units.has_conflict:
        if is_slice_over(budget):
            return False
        if units.next_short < len(units.short):
            _assign_last(units, clauses, units.short[units.next_short])
            units.next_short += 1
            budget.ticks += 1
        elif units.head < units.size:
            budget.ticks += _follow(units, clauses, strikes, units.trail[units.head])
            units.head += 1
        else:
            break
    return True


def propagate(clauses: ClauseSet, strikes: Strikes, budget: Budget) -> Sliced[Numbers | None]:
    """Strike what the units satisfy or falsify. Returns them in order, or None on a conflict."""
    sizes = np.diff(clauses.starts.numpy)
    short = np.flatnonzero(sizes < 2).astype(np.int32)
    units = _UnitPropagation(left=sizes, short=short, trail=clauses.variables)
    units.is_true.allocate(len(clauses.occurrence_starts))
    yield from run_sliced(budget, _propagate_units, units, clauses, strikes)
    return None if units.has_conflict else units.trail.numpy[: units.size]
