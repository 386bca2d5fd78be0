"""Sets of clauses and sets of literals, each made from the other in one pass."""

import numpy as np

from ...cdcl.runner import Sliced
from ...native import Array, Struct, hot, kernel
from ..budget import Budget, is_slice_over, run_sliced
from ..clause_set import ClauseSet, clause_count
from .constraints import Mask


class Selection(Struct):
    """Some clauses, some literals, and how far a pass has come."""

    has_clause: Array[bool]
    has_literal: Array[bool]
    cursor: int


@hot
def _mark_literals(clauses: ClauseSet, selection: Selection, clause: int) -> None:
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        selection.has_literal[clauses.literals[position]] = True


@hot
def _is_within(clauses: ClauseSet, selection: Selection, clause: int) -> bool:
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        if not selection.has_literal[clauses.literals[position]]:
            return False
    return True


@kernel
def _select(clauses: ClauseSet, selection: Selection, is_marking: bool, budget: Budget) -> bool:
    for clause in range(selection.cursor, clause_count(clauses)):
        if not selection.has_clause[clause]:
            continue
        if is_slice_over(budget):
            selection.cursor = clause
            return False
        budget.ticks += 2
        if is_marking:
            _mark_literals(clauses, selection, clause)
        else:
            selection.has_clause[clause] = _is_within(clauses, selection, clause)
    return True


def no_literals(clauses: ClauseSet) -> Mask:
    return np.zeros(2 * clauses.variables + 2, np.bool_)


def negated(has_literal: Mask) -> Mask:
    """The set of the negations."""
    return has_literal.view(np.uint16).byteswap().view(np.bool_)


def literals_in(clauses: ClauseSet, has_clause: Mask, budget: Budget) -> Sliced[Mask]:
    selection = Selection(has_clause=has_clause, has_literal=no_literals(clauses))
    yield from run_sliced(budget, _select, clauses, selection, True)
    return selection.has_literal.numpy


def clauses_within(
    clauses: ClauseSet, has_clause: Mask, has_literal: Mask, budget: Budget
) -> Sliced[Mask]:
    """Those of some clauses that have only such literals."""
    selection = Selection(has_clause=has_clause.copy(), has_literal=has_literal)
    yield from run_sliced(budget, _select, clauses, selection, False)
    return selection.has_clause.numpy
