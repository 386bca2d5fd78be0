"""Where an encoding puts what it makes."""

from array import array
from collections.abc import Callable, Iterable
from itertools import product


class ClauseSink:
    """Collects clauses, with a 0 after each, and gives out fresh variables."""

    def __init__(self, fresh_variable: Callable[[], int]) -> None:
        self.fresh_variable = fresh_variable
        self.numbers = array("i")

    def add(self, clause: Iterable[int]) -> None:
        self.numbers.extend(clause)
        self.numbers.append(0)

    def add_xor(self, literals: list[int]) -> None:
        """Add the clauses by which an odd number of these few literals is true."""
        for signs in product((1, -1), repeat=len(literals)):
            if signs.count(-1) % 2 == 0:
                self.add(sign * literal for sign, literal in zip(signs, literals, strict=True))

    def parity_of(self, literals: list[int]) -> int:
        """A new variable that is true just if an odd number of these few literals is."""
        parity = self.fresh_variable()
        self.add_xor([*literals, -parity])
        return parity
