"""Turns a sum into rows, each of which is a constraint or follows from one or two before it.

The sum's own nesting counts only where it divides. Between two divisions, the constraints are
added in the order that promises the shortest proof.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from ....cdcl.runner import Sliced
from ...budget import Budget, spend
from ...derivation import Derivation, ProofTooLargeError
from ..sums import AtMost, Sum, WrongSumError, parts_of
from .pairing import RowPairing, estimated_words
from .rows import ProofRow, leaf_row, rows_behind, scaled_row

_LITERAL_TICKS = 300
_TERM_TICKS = 300
_OVERESTIMATE = 2  # The estimate of a proof may be so many times its words.


class _Terms(NamedTuple):
    """The terms of a sum, with their factors, once all sums that do not divide are opened."""

    constraints: dict[AtMost, int]
    quotients: list[tuple[int, Sum]]


def _opened(whole: Sum) -> _Terms:
    def is_open(part: Sum) -> bool:
        return part is whole or part.divisor == 1

    factors, terms = Counter({id(whole): 1}), _Terms(Counter(), [])
    for part in reversed(parts_of(whole, is_open)):
        if isinstance(part, AtMost):
            terms.constraints[part] += factors[id(part)]
        elif is_open(part):
            for factor, term in part.terms:
                factors[id(term)] += factor * factors[id(part)]
        else:
            terms.quotients.append((factors[id(part)], part))
    return terms


def _needed(constraints: dict[AtMost, int], quotients: list[ProofRow]) -> dict[AtMost, int]:
    """A contradiction needs no axioms, and no literal that nothing cancels."""
    proper = [each for each in constraints if each.bound < len(each.literals)]
    present = {literal for each in proper for literal in each.literals}
    present.update(entry.literal for row in quotients for entry in row.entries.values())
    needed: Counter[AtMost] = Counter()
    for each in proper:
        literals = tuple(literal for literal in each.literals if -literal in present)
        needed[AtMost(literals, each.bound)] += constraints[each]
    return needed


def _columns(constraints: dict[AtMost, int], quotients: list[ProofRow]) -> Iterator[AtMost]:
    """Clauses whose variables each cancel against a constraint of their own, and are in no more.

    Longer ones are preferred, since those other constraints cannot be columns too.
    """
    listed = sorted(constraints.items(), key=lambda item: -len(item[0].literals))
    holders = defaultdict(list)
    for index, (constraint, _) in enumerate(listed):
        for literal in constraint.literals:
            holders[literal].append(index)
    elsewhere = {level for row in quotients for level in row.entries}
    crossed: set[int] = set()
    for index, (clause, factor) in enumerate(listed):
        if index in crossed or not 0 < clause.bound == len(clause.literals) - 1:
            continue
        own = [x for x in clause.literals if len(holders[x]) == len(holders[-x]) == 1]
        others = {holders[-x][0] for x in own if abs(x) not in elsewhere}
        if len(others) == len(clause.literals) and all(listed[i][1] == factor for i in others):
            crossed |= others
            yield clause


def _sides(rows: list[ProofRow]) -> list[list[ProofRow]]:
    """The rows that let at most half of their weight be true, and the others."""
    low = [row for row in rows if 2 * row.bound <= row.total]
    high = [row for row in rows if 2 * row.bound > row.total]
    return [low, high]


class _Planner:
    """Finds the row of each sum that divides, and then of the whole."""

    def __init__(self, derivation: Derivation, budget: Budget) -> None:
        self._derivation, self._budget = derivation, budget
        self._quotients: dict[int, ProofRow] = {}  # By the identity of the sum.
        self._column_sizes: dict[int, int] = {}  # By level. Those of columns are negative.
        self._planned: set[ProofRow] = set()
        self._words = 0

    def row_of(self, part: Sum, is_last: bool) -> Sliced[ProofRow]:
        """Or a contradiction that turns up on the way to it."""
        constraints, sums = _opened(part)
        literals = sum(len(constraint.literals) for constraint in constraints)
        yield from spend(self._budget, _TERM_TICKS * len(constraints) + _LITERAL_TICKS * literals)
        quotients = [scaled_row(self._quotients[id(each)], factor, 1) for factor, each in sums]
        if is_last:
            constraints = _needed(constraints, quotients)
        rows = quotients + self._leaves(constraints, quotients)
        row = yield from self._cheapest_sum(rows or [leaf_row(AtMost((), 0), 1, {})])
        if row.bound >= 0:
            self._quotients[id(part)] = scaled_row(row, 1, part.divisor)
        return row

    def _leaves(self, constraints: dict[AtMost, int], quotients: list[ProofRow]) -> list[ProofRow]:
        column_of, others = {}, dict(constraints)
        for clause in _columns(constraints, quotients):
            level = -1 - len(self._column_sizes)
            self._column_sizes[level] = len(clause.literals)
            column_of.update((-literal, level) for literal in clause.literals)
            del others[clause]
        return [leaf_row(constraint, factor, column_of) for constraint, factor in others.items()]

    def _cheapest_sum(self, rows: list[ProofRow]) -> Sliced[ProofRow]:
        """On a dense graph it pays to add up each side first, though nothing cancels there."""
        groupings = [[rows], sides] if all(sides := _sides(rows)) else [[rows]]
        attempts = []
        for groups in groupings:
            fresh = count(self._derivation.last_variable + 1)
            row = yield from self._sum_by_groups(groups, fresh)
            words = sum(map(estimated_words, rows_behind(row, self._planned)))
            attempts.append((words, next(fresh), row))
        words, unused, row = min(attempts, key=lambda attempt: attempt[0])
        self._words += words
        if self._words > _OVERESTIMATE * self._derivation.room_left:
            raise ProofTooLargeError
        self._derivation.last_variable = unused - 1
        self._planned.update(rows_behind(row, self._planned))
        return row

    def _sum_by_groups(
        self, groups: list[list[ProofRow]], fresh: Iterator[int]
    ) -> Sliced[ProofRow]:
        totals = []
        for group in groups:
            total = yield from RowPairing(self._column_sizes, fresh, self._budget).sum_of(group)
            if total.bound < 0:
                return total
            totals.append(total)
        return (yield from RowPairing(self._column_sizes, fresh, self._budget).sum_of(totals))


def planned_rows(whole: Sum, derivation: Derivation, budget: Budget) -> Sliced[list[ProofRow]]:
    """The last has a negative bound. Raises ProofTooLargeError if they are sure not to fit."""
    planner = _Planner(derivation, budget)
    for part in parts_of(whole):
        if isinstance(part, Sum) and (part is whole or part.divisor > 1):
            row = yield from planner.row_of(part, is_last=part is whole)
            if row.bound < 0:
                return rows_behind(row, set())
    raise WrongSumError("the sum is no contradiction")
