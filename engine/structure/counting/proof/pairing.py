"""The order in which to add up rows, and what their proof will take.

The two rows whose sum has the smallest diagram are added first, as in contracting a tensor network.
So variables cancel early, however the input is ordered, and few diagrams are large.
"""

from collections import defaultdict
from collections.abc import Iterator
from heapq import heapify, heappop, heappush
from itertools import count, islice
from math import gcd

from ....cdcl.runner import Sliced
from ...budget import Budget, spend
from .rows import ProofRow, meeting, row_sum

_NODE_WORDS = 28  # To define a node and delete it again.
_LEMMA_WORDS = 8
_PARTNERS = 3  # At each level, a row is tried with so many of the oldest and of the newest rows.
_ROW_TICKS = 1000
_ENTRY_TICKS = 200


def _nodes(levels: int, total: int, bound: int, unit: int) -> int:
    """About how many a diagram has. It is exact where all weights are equal."""
    if not 0 <= bound < total:
        return 0
    return min((bound // unit + 1) * (total - bound) * levels // total, 1 << levels)


def _nodes_of(row: ProofRow) -> int:
    return _nodes(len(row.entries), row.total, row.bound, row.unit)


def _width(row: ProofRow) -> int:
    return 1 + _nodes_of(row) // max(len(row.entries), 1)


def estimated_words(row: ProofRow) -> int:
    """To derive a row from its parts."""
    if len(row.parts) < 2:
        return 0 if row.parts else (_NODE_WORDS + _LEMMA_WORDS) * _nodes_of(row)
    left, right = row.parts
    narrow, wide = sorted((_width(left), _width(right)))
    lemmas = len(left.entries.keys() | right.entries.keys()) * wide * min(narrow, _width(row))
    return _NODE_WORDS * _nodes_of(row) + _LEMMA_WORDS * lemmas


class RowPairing:
    """Adds up rows, two at a time. `fresh` gives the literals for the columns."""

    def __init__(self, column_sizes: dict[int, int], fresh: Iterator[int], budget: Budget) -> None:
        self._column_sizes, self._fresh, self._budget = column_sizes, fresh, budget
        self._numbers = count()
        self._waiting: dict[int, ProofRow] = {}  # By number.
        self._holders: defaultdict[int, dict[int, None]] = defaultdict(dict)  # By level.
        self._offers: list[tuple[int, int, int]] = []  # A heap: a sum's size, and its two rows.

    def sum_of(self, rows: list[ProofRow]) -> Sliced[ProofRow]:
        """The sum of all, or a contradiction that some of them add up to."""
        for row in rows:
            yield from self._enter(row)
        while self._offers:
            _, first, second = heappop(self._offers)
            if first in self._waiting and second in self._waiting:
                row = self._add(self._take(first), self._take(second))
                if row.bound < 0:
                    return row
                yield from self._enter(row)
        return (yield from self._sum_of_strangers())

    def _sum_of_strangers(self) -> Sliced[ProofRow]:
        """Add up the rows that are left, the two shortest first."""
        heap = [(len(self._waiting[n].entries), n, self._take(n)) for n in list(self._waiting)]
        heapify(heap)
        while len(heap) > 1:
            row = self._add(heappop(heap)[-1], heappop(heap)[-1])
            heappush(heap, (len(row.entries), next(self._numbers), row))
            yield from spend(self._budget)
        return heap[0][-1]

    def _add(self, left: ProofRow, right: ProofRow) -> ProofRow:
        self._budget.ticks += _ROW_TICKS + _ENTRY_TICKS * (len(left.entries) + len(right.entries))
        return row_sum(left, right, self._column_sizes, self._fresh)

    def _enter(self, row: ProofRow) -> Sliced[None]:
        number = next(self._numbers)
        partners: set[int] = set()
        for level in row.entries:
            holders = self._holders[level]
            partners.update(islice(holders, _PARTNERS), islice(reversed(holders), _PARTNERS))
            holders[number] = None
        for partner in partners:
            heappush(self._offers, (self._size(row, self._waiting[partner]), partner, number))
        self._waiting[number] = row
        yield from spend(self._budget, _ROW_TICKS + _ENTRY_TICKS * len(row.entries))

    def _take(self, number: int) -> ProofRow:
        row = self._waiting.pop(number)
        for level in row.entries:
            del self._holders[level][number]
        return row

    def _size(self, left: ProofRow, right: ProofRow) -> int:
        """The levels and nodes of their sum."""
        levels = len(left.entries) + len(right.entries)
        total, bound = left.total + right.total, left.bound + right.bound
        shared = left.entries.keys() & right.entries.keys()
        for level in shared:
            one, other = left.entries[level], right.entries[level]
            weight, cancelled = meeting(one, other, self._column_sizes.get(level, 0))
            levels -= 1 if weight else 2
            total += weight - one.weight - other.weight
            bound -= cancelled
        self._budget.ticks += _ROW_TICKS + _ENTRY_TICKS * len(shared)
        return levels + _nodes(levels, total, bound, gcd(left.unit, right.unit))
