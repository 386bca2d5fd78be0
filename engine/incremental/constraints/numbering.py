"""The caller may use any variable later, so those of an encoding need numbers apart from them."""

from array import array

import numpy as np

from ....protocol.limits import MAX_VARIABLES
from ...formula import Numbers, largest_variable


class HidingNumbering:
    """Numbers the caller's variables and the hidden ones for the backend, each as it comes.

    The first `variables` of the caller keep their numbers.
    """

    def __init__(self, variables: int) -> None:
        self.variables = variables  # The caller's largest.
        self.size = variables  # The backend's.
        self._inner = np.arange(variables + 1, dtype=np.int32)  # It rises, and has room to grow.

    def hidden_variable(self) -> int:
        self._make_room(1)
        return self.size

    def inward(self, numbers: "array[int]") -> "array[int]":
        """The caller's literals and zeros, as the backend numbers them."""
        given = np.frombuffer(numbers, np.int32)
        self._admit(largest_variable(given))
        return array("i", (self._inner[np.abs(given)] * np.sign(given)).tobytes())

    def outward(self, literals: Numbers) -> Numbers:
        """Those of the backend's literals that are the caller's, as that numbers them."""
        inner = self._inner[: self.variables + 1]
        places = np.searchsorted(inner, np.abs(literals)).clip(max=self.variables)
        is_shown = inner[places] == np.abs(literals)
        return (places * np.sign(literals))[is_shown].astype(np.int32)

    def published(self, numbers: Numbers) -> Numbers:
        """The backend's literals and zeros, with the hidden variables after the caller's."""
        names = np.full(self.size + 1, -1, np.int32)
        names[self._inner[: self.variables + 1]] = np.arange(self.variables + 1)
        names[names < 0] = np.arange(self.variables + 1, self.size + 1)
        return names[np.abs(numbers)] * np.sign(numbers)

    def _admit(self, largest: int) -> None:
        if largest <= self.variables:
            return
        first = self.size + 1
        self._make_room(largest - self.variables)
        if largest >= len(self._inner):
            self._inner = np.resize(self._inner, largest + largest // 2 + 1)
        self._inner[self.variables + 1 : largest + 1] = np.arange(first, self.size + 1)
        self.variables = largest

    def _make_room(self, count: int) -> None:
        if self.size + count > MAX_VARIABLES:
            raise ValueError("with those of the constraints, there are over 100 million variables")
        self.size += count
