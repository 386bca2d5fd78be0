"""Numbers in unary: for each count, a literal that must be true once the number reaches that.

Only the literals that are asked for get made, and a further bound reuses them. So a bound of k on n
inputs takes about n log² k clauses.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

from .sink import ClauseSink

_MOST_DIRECT = 16  # Clauses for one output of a sum. With more, a merging network takes fewer.


class Unary(ABC):
    """A number from 0 to `size`."""

    size: int

    @abstractmethod
    def at_least(self, count: int, sink: ClauseSink) -> int:
        """The literal for a count from 1 to `size`."""


class _OneBit(Unary):
    size = 1

    def __init__(self, literal: int) -> None:
        self._literal = literal

    def at_least(self, count: int, sink: ClauseSink) -> int:
        return self._literal


class Half(Unary):
    """Half of another number, rounded up or down."""

    def __init__(self, whole: Unary, rounds_up: bool) -> None:
        self._whole = whole
        self._rounds_up = rounds_up
        self.size = (whole.size + rounds_up) // 2

    def at_least(self, count: int, sink: ClauseSink) -> int:
        return self._whole.at_least(2 * count - self._rounds_up, sink)


class _UnarySum(Unary):
    """The sum of two numbers that are not always 0."""

    def __init__(self, left: Unary, right: Unary) -> None:
        self._left, self._right = left, right
        self.size = left.size + right.size
        self._outputs: dict[int, int] = {}  # By count.

    def at_least(self, count: int, sink: ClauseSink) -> int:
        if count not in self._outputs:
            shares = range(max(count - self._right.size, 0), min(count, self._left.size) + 1)
            is_direct = len(shares) <= _MOST_DIRECT
            ways = self._by_shares(count, shares) if is_direct else self._by_halves(count)
            self._outputs[count] = output = sink.fresh_variable()
            for way in ways:
                sink.add([output, *(-part.at_least(least, sink) for part, least in way if least)])
        return self._outputs[count]

    def _by_shares(self, count: int, shares: range) -> list[list[tuple[Unary, int]]]:
        """The ways to reach a count, as in the totalizer (Bailleux and Boufkhad, 2003)."""
        return [[(self._left, share), (self._right, count - share)] for share in shares]

    def _by_halves(self, count: int) -> list[list[tuple[Unary, int]]]:
        """The same, as in Batcher's odd-even merge. The larger sum of halves leads by 0 to 2."""
        larger, smaller = self._sums_of_halves
        parts = [(larger, count // 2 + 1), (smaller, count // 2)]
        ways = [parts] if count % 2 else [[part] for part in parts]
        return [way for way in ways if all(least <= part.size for part, least in way)]

    @cached_property
    def _sums_of_halves(self) -> list[Unary]:
        sides = (self._left, self._right)
        return [sum_of([Half(side, rounds_up) for side in sides]) for rounds_up in (True, False)]


def sum_of(numbers: Sequence[Unary]) -> Unary:
    """The sum of one or more numbers, as a balanced tree."""
    numbers = [number for number in numbers if number.size] or numbers[:1]
    if len(numbers) == 1:
        return numbers[0]
    middle = len(numbers) // 2
    return _UnarySum(sum_of(numbers[:middle]), sum_of(numbers[middle:]))


def count_of(literals: Sequence[int]) -> Unary:
    """How many of one or more literals are true."""
    return sum_of([_OneBit(literal) for literal in literals])
