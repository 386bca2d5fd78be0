"""Where an encoding puts what it makes."""

from array import array
from collections.abc import Callable, Iterable
from itertools import product

_XOR_PIECE = 3


class ClauseSink:
    """Collects clauses, with a 0 after each, and gives out fresh variables."""

    def __init__(self, fresh_variable: Callable[[], int]) -> None:
        self.fresh_variable = fresh_variable
        self.numbers = array("i")

    def add(self, clause: Iterable[int]) -> None:
        self.numbers.extend(clause)
        self.numbers.append(0)

    def add_xor(self, literals: list[int]) -> None:
        """Make an odd number of the literals true, by a chain of short XORs."""
        rest = list(literals)
        while len(rest) > _XOR_PIECE + 1:
            parity = self.fresh_variable()
            self._add_short_xor([*rest[-_XOR_PIECE:], -parity])
            rest[-_XOR_PIECE:] = [parity]
        self._add_short_xor(rest)

    def _add_short_xor(self, literals: list[int]) -> None:
        for signs in product((1, -1), repeat=len(literals)):
            if signs.count(-1) % 2 == 0:
                self.add(sign * literal for sign, literal in zip(signs, literals, strict=True))
