"""Checks a model against the constraints as they were given. It shares nothing with encodings."""

from array import array

import numpy as np

from ...formula import Numbers
from ..arguments import AtMostConstraint


class _Sums:
    """Lists of weighted literals, end to end, each with a number to compare its sum to."""

    def __init__(self) -> None:
        self._literals, self._weights = array("i"), array("q")
        self._ends = array("q", [0])
        self.targets = array("q")

    def add(self, literals: "array[int]", weights: list[int], target: int) -> None:
        self._literals += literals
        self._weights.extend(weights)
        self._ends.append(len(self._literals))
        self.targets.append(target)

    def under(self, model: Numbers) -> np.ndarray:
        """Each list's sum. The running total may wrap round, which its differences undo."""
        literals = np.array(self._literals)
        is_true = model[np.abs(literals) - 1] == literals
        totals = np.concatenate(([0], np.cumsum(np.array(self._weights) * is_true)))
        return np.diff(totals[np.array(self._ends)])


class GivenConstraints:
    """All constraints of a solver that are no clauses, in the caller's numbering."""

    def __init__(self) -> None:
        self._bounded, self._parities = _Sums(), _Sums()

    def add_at_most(self, constraint: AtMostConstraint) -> None:
        self._bounded.add(constraint.literals, constraint.weights, constraint.bound)

    def add_xor(self, literals: "array[int]", is_odd: bool) -> None:
        self._parities.add(literals, [1] * len(literals), is_odd)

    def hold_in(self, model: Numbers) -> bool:
        """`model` has a literal for each variable, in order."""
        bounded, parities = self._bounded, self._parities
        if bounded.targets and (bounded.under(model) > bounded.targets).any():
            return False
        return not (parities.targets and (parities.under(model) % 2 != parities.targets).any())
