"""An order in which to add up XORs, so that the sums on the way stay short.

The shortest is always added next: to the neighbour with which it makes the shortest sum, or to the
second shortest if that sum is far shorter. As in Huffman's code, the lengths of all sums are then
within n log n, for n occurrences of variables.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import chain, islice
from typing import NamedTuple

_NEIGHBOURS_PER_VARIABLE = 4
_DETOUR = 2  # By this factor a sum with a neighbour may be longer.


class XorAddition(NamedTuple):
    """The sum of two XORs. Sums are numbered in turn, after the given XORs."""

    left: int
    right: int
    variables: frozenset[int]
    cancelled: int  # How many variables both had.


class _Summands:
    """The XORs that are still to be added."""

    def __init__(self, xors: list[list[int]]) -> None:
        self.sets: dict[int, frozenset[int]] = {}
        self._holders: defaultdict[int, set[int]] = defaultdict(set)
        self._by_size: list[tuple[int, int]] = []
        for number, variables in enumerate(xors):
            self.put(number, frozenset(variables))

    def put(self, number: int, variables: frozenset[int]) -> None:
        self.sets[number] = variables
        heappush(self._by_size, (len(variables), number))
        for variable in variables:
            self._holders[variable].add(number)

    def take(self, number: int) -> frozenset[int]:
        for variable in self.sets[number]:
            self._holders[variable].remove(number)
        return self.sets.pop(number)

    def shortest(self) -> int:
        while self._by_size[0][1] not in self.sets:
            heappop(self._by_size)
        return self._by_size[0][1]

    def partner_for(self, variables: frozenset[int]) -> int:
        holders = (islice(self._holders[each], _NEIGHBOURS_PER_VARIABLE) for each in variables)
        shared = Counter(chain.from_iterable(holders))
        shortest = self.shortest()
        growth = {number: len(self.sets[number]) - 2 * count for number, count in shared.items()}
        growth.setdefault(shortest, _DETOUR * len(self.sets[shortest]) + len(variables))
        return min(growth, key=growth.__getitem__)


def additions_for(xors: list[list[int]]) -> Iterator[XorAddition]:
    """The last one gives the sum of all."""
    summands = _Summands(xors)
    for number in range(len(xors), 2 * len(xors) - 1):
        left = summands.shortest()
        left_variables = summands.take(left)
        right = summands.partner_for(left_variables)
        right_variables = summands.take(right)
        variables = left_variables ^ right_variables
        summands.put(number, variables)
        yield XorAddition(left, right, variables, len(left_variables & right_variables))
