"""Finds the factors with which constraints add up to a contradiction, by linear programming.

If no values between 0 and 1 keep all bounds, the dual simplex method ends at a row of its tableau
that shows so, and that row has the factors (Farkas' lemma). They are scaled to small integers, and
tried exactly. This sets "at least k" against any cover by cliques, for example.
"""

import numpy as np
from numpy.typing import NDArray

from ...cdcl.runner import Sliced
from ..budget import Budget, spend
from .constraints import Constraints, Indices, Mask
from .sums import Sum

Reals = NDArray[np.float64]

_MOST_CELLS = 2_000_000
_MOST_PEELINGS = 10
_PIVOT_TICKS = 8000  # And one for each two cells.
_EXPECTED_PIVOTS = 0.5  # For each row or column, whichever are fewer.
_TOLERANCE = 1e-7
_SCALES = (*range(1, 13), *(2**power for power in range(4, 21)))


class Tableau:
    """Each row says that its basic variable, plus its entries times the columns', is its value.

    The columns' variables are 0. A variable is the slack of the constraint with its number or, if
    that is negative, one of the formula or its negation. Uneven costs keep the method from cycling.
    """

    def __init__(self, matrix: Reals, bounds: Reals) -> None:
        rows, columns = matrix.shape
        self.entries = matrix.copy()
        self.values = bounds.copy()
        self.costs = 1 + np.random.default_rng(0).random(columns)
        self.basic = np.arange(rows)
        self.nonbasic = np.full(columns, -1)

    def worst_row(self) -> int | None:
        """The row that is farthest out of its range, turned so that its value is negative."""
        excess = np.maximum(-self.values, np.where(self.basic < 0, self.values - 1, 0))
        rows = np.flatnonzero(excess > _TOLERANCE)
        if not len(rows):
            return None
        lengths = 1 + np.square(self.entries[rows]).sum(axis=1)
        row = int(rows[np.argmax(np.square(excess[rows]) / lengths)])
        if self.values[row] > 0:
            self.entries[row] *= -1
            self.values[row] = 1 - self.values[row]
        return row

    def entering_column(self, row: int) -> int | None:
        columns = np.flatnonzero(self.entries[row] < -_TOLERANCE)
        if not len(columns):
            return None
        return int(columns[np.argmax(self.costs[columns] / self.entries[row, columns])])

    def pivot(self, row: int, column: int) -> None:
        factors = self.entries[:, column].copy()
        self.entries[:, column] = 0
        self.entries[row, column] = 1
        self.entries[row] /= factors[row]
        self.values[row] /= factors[row]
        factors[row] = 0
        changed = np.flatnonzero(factors)
        self.entries[changed] -= np.outer(factors[changed], self.entries[row])
        self.values -= factors * self.values[row]
        cost, self.costs[column] = self.costs[column], 0
        self.costs -= cost * self.entries[row]
        self.basic[row], self.nonbasic[column] = self.nonbasic[column], self.basic[row]

    def factors(self, row: int) -> Reals:
        """How much of each constraint is in the row."""
        factors = np.zeros(len(self.basic))
        is_slack = self.nonbasic >= 0
        factors[self.nonbasic[is_slack]] = self.entries[row, is_slack]
        if self.basic[row] >= 0:
            factors[self.basic[row]] = 1
        return np.where(factors > _TOLERANCE, factors, 0)


def _contested(constraints: Constraints, budget: Budget) -> Sliced[Mask]:
    """The positions that matter: not a literal whose negation is nowhere, nor a slack bound."""
    literals, owners = constraints.literals, constraints.owners
    is_left = np.ones(len(literals), np.bool_)
    for _ in range(_MOST_PEELINGS):
        yield from spend(budget, 3 * len(literals))
        before = np.count_nonzero(is_left)
        is_present = np.zeros((literals.max() | 1) + 1, np.bool_)
        is_present[literals[is_left]] = True
        is_left &= is_present[literals ^ 1]
        is_left &= (np.bincount(owners, is_left) > constraints.bounds)[owners]
        if np.count_nonzero(is_left) == before:
            break
    return is_left


def _integer_factors(matrix: Reals, bounds: Reals, factors: Reals) -> Indices | None:
    used = np.flatnonzero(factors)
    for scale in _SCALES if len(used) else ():
        rounded = np.rint(factors * (scale / factors[used].min()))
        coefficients = (rounded[used, None] * matrix[used]).sum(axis=0)
        if np.minimum(coefficients, 0).sum() > (rounded * bounds).sum():
            return rounded.astype(np.int64)
    return None


def _solve(matrix: Reals, bounds: Reals, ticks: int, budget: Budget) -> Sliced[Indices | None]:
    tableau = Tableau(matrix, bounds)
    last_tick = budget.ticks + ticks
    while budget.ticks < last_tick and (row := tableau.worst_row()) is not None:
        column = tableau.entering_column(row)
        if column is None:
            return _integer_factors(matrix, bounds, tableau.factors(row))
        tableau.pivot(row, column)
        yield from spend(budget, _PIVOT_TICKS + matrix.size // 2)
    return None


def refute_by_simplex(constraints: Constraints, ticks: int, budget: Budget) -> Sliced[Sum | None]:
    """It does not begin if so many ticks are unlikely to be enough."""
    is_left = yield from _contested(constraints, budget)
    literals = constraints.literals[is_left]
    indices, rows = np.unique(constraints.owners[is_left], return_inverse=True)
    variables, columns = np.unique(literals >> 1, return_inverse=True)
    cells = len(indices) * len(variables)
    pivots = _EXPECTED_PIVOTS * min(len(indices), len(variables))
    if not 0 < cells <= _MOST_CELLS or pivots * (_PIVOT_TICKS + cells // 2) > ticks:
        return None
    matrix = np.zeros((len(indices), len(variables)))
    matrix[rows, columns] = 1 - 2 * (literals & 1)
    bounds = constraints.bounds[indices].astype(np.float64) - np.bincount(rows, literals & 1)
    factors = yield from _solve(matrix, bounds, ticks, budget)
    if factors is None:
        return None
    used = zip(factors[factors > 0].tolist(), indices[factors > 0], strict=True)
    return Sum(tuple((factor, constraints.at_most(index)) for factor, index in used))
