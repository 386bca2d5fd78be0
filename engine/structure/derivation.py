"""The proof steps for one finding, which enter the job's proof only if the finding is used.

Every step is a lemma by unit propagation, or defines a fresh variable. So no step can be spoilt by
the clauses that other solvers log in the meantime.
"""

from array import array
from collections.abc import Iterable

import numpy as np

from ..formula import Numbers
from ..proof.buffer import ADD, DELETE


class ProofTooLargeError(Exception):
    """A finding's proof has outgrown its room, so the finding is left out."""


class Derivation:
    """DRAT steps in DIMACS literals. The numbers past the formula's `variables` are fresh.

    It may delete its own clauses, and those of the formula that it has replaced. `renamed` has the
    fresh variable that stands for one of the formula's once all steps are done.
    """

    def __init__(self, variables: int, room: int) -> None:
        self.variables = self.last_variable = variables
        self.renamed: dict[int, int] = {}
        self._room = room
        self._words = array("i")

    @property
    def room_left(self) -> int:
        """In words: one for each literal, and one for each step."""
        return self._room - len(self._words)

    def fresh(self, count: int = 1) -> int:
        """The first of so many new variables."""
        self.last_variable += count
        return self.last_variable - count + 1

    def add(self, clause: Iterable[int]) -> None:
        """Add a clause. In a definition, the fresh variable comes first."""
        self._words.extend(clause)
        self._words.append(ADD)
        self._check_room()

    def delete(self, clause: Iterable[int]) -> None:
        self._words.extend(clause)
        self._words.append(DELETE)

    def extend(self, words: Numbers) -> None:
        """Append whole steps in the form of engine/proof/buffer.py, as a kernel writes them."""
        self._words.frombytes(words.tobytes())
        self._check_room()

    def words(self) -> Numbers:
        return np.frombuffer(self._words, np.int32)

    def _check_room(self) -> None:
        if len(self._words) > self._room:
            raise ProofTooLargeError
