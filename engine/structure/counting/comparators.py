"""Comparators, with which every unary counter and sorting network begins.

One has two inputs. Each implies its output `either`, and the two together imply its output `both`.
"""

import numpy as np

from ...cdcl.runner import Sliced
from ...formula import Numbers
from ...literals import FIRST_LITERAL, NO_LITERAL, negate, variable_of
from ...native import Array, Struct, hot, i32, kernel, routine
from ..budget import Budget, is_slice_over, run_sliced
from ..clause_set import ClauseSet, clause_size, occurrence_count
from .constraints import Indices

_MOST_CAUSES = 4  # The binary clauses of `either`. Those of the other direction count too.
_MOST_OCCURRENCES = 8  # Of `either`.
_LONGEST_SCAN = 64
_MOST_COMPARATORS = 200_000


class Comparator(Struct):
    """The literals of a comparator."""

    first: i32
    second: i32
    either: i32
    both: i32


class ComparatorSearch(Struct):
    """The comparators so far, and the literal that is tried next as `either`."""

    found: Array[Comparator]
    count: int
    causes: Array[i32]  # The negations of those that imply the literal.
    cursor: int


@hot
def _list_causes(clauses: ClauseSet, search: ComparatorSearch, literal: int) -> int:
    count = 0
    for place in range(clauses.occurrence_starts[literal], clauses.occurrence_starts[literal + 1]):
        clause = clauses.occurrences[place]
        if clause_size(clauses, clause) == 2:
            start = clauses.starts[clause]
            search.causes[count] = clauses.literals[start] ^ clauses.literals[start + 1] ^ literal
            count += 1
    return count


@routine
def _third_literal(clauses: ClauseSet, one: int, other: int, either: int, budget: Budget) -> int:
    """What else a ternary clause with two literals has, unless that is the variable of `either`."""
    if occurrence_count(clauses, other) < occurrence_count(clauses, one):
        one, other = other, one
    if occurrence_count(clauses, one) > _LONGEST_SCAN:
        return NO_LITERAL
    budget.ticks += 2 + occurrence_count(clauses, one)
    for place in range(clauses.occurrence_starts[one], clauses.occurrence_starts[one + 1]):
        if clause_size(clauses, clauses.occurrences[place]) == 3:
            start = clauses.starts[clauses.occurrences[place]]
            low, middle = clauses.literals[start], clauses.literals[start + 1]
            high = clauses.literals[start + 2]
            third = low ^ middle ^ high ^ one ^ other
            if other in (low, middle, high) and variable_of(third) != variable_of(either):
                return third
    return NO_LITERAL


@hot
def _try_output(clauses: ClauseSet, search: ComparatorSearch, either: int, budget: Budget) -> None:
    budget.ticks += occurrence_count(clauses, either)
    count = _list_causes(clauses, search, either)
    for later in range(count if count <= _MOST_CAUSES else 0):
        for earlier in range(later):
            one, other = search.causes[earlier], search.causes[later]
            both = _third_literal(clauses, one, other, either, budget)
            if both != NO_LITERAL:
                comparator = search.found[search.count]
                comparator.first, comparator.second = negate(one), negate(other)
                comparator.either, comparator.both = either, both
                search.count += 1
                return


@kernel
def _search_comparators(clauses: ClauseSet, search: ComparatorSearch, budget: Budget) -> bool:
    for literal in range(search.cursor, 2 * clauses.variables + 2):
        if search.count == len(search.found):
            break
        if 2 <= occurrence_count(clauses, literal) <= _MOST_OCCURRENCES:
            if is_slice_over(budget):
                search.cursor = literal
                return False
            _try_output(clauses, search, literal, budget)
    return True


class Comparators:
    """A formula's comparators. Their numbers begin at 1, and row 0 of each array is NO_LITERAL."""

    def __init__(self, found: np.ndarray, variables: int) -> None:
        self.inputs: Numbers = np.column_stack((found["first"], found["second"]))
        self.either: Numbers = found["either"]
        self.both: Numbers = found["both"]
        self._numbers = np.zeros(2 * variables + 2, np.int32)  # Per literal that is an output.
        self._numbers[self.both] = self._numbers[self.either] = np.arange(len(found))

    def on_inputs(self) -> Indices:
        """The numbers of those that compare no other's output."""
        return np.flatnonzero(~self._numbers[self.inputs].any(axis=1))[1:]

    def is_output(self, literal: int) -> bool:
        return bool(self._numbers[literal])

    def inputs_behind(self, literals: Numbers) -> Numbers:
        return self.inputs[self._numbers[literals]].ravel()


def find_comparators(clauses: ClauseSet, budget: Budget) -> Sliced[Comparators]:
    room = min(2 * clauses.variables + 2, _MOST_COMPARATORS)
    search = ComparatorSearch(found=room, count=1, causes=_MOST_OCCURRENCES, cursor=FIRST_LITERAL)
    yield from run_sliced(budget, _search_comparators, clauses, search)
    return Comparators(search.found.numpy[: search.count], clauses.variables)
