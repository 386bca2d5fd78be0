"""Clauses with weights, and what a model costs. That sum shares no code with the search."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .formula import Numbers, largest_variable
from .io.dimacs.scanner import HARD

Weights = NDArray[np.uint64]  # Their sum is below 2^64.


class SoftClauses(NamedTuple):
    """Clauses as in formula.py. A model costs the weights of those that it does not satisfy."""

    numbers: Numbers
    weights: Weights

    def cost_of(self, true: bytes, false: bytes | None = None) -> int:
        """A model's cost. With `false` it is partial, as for `first_unsatisfied`."""
        numbers, count = self.numbers, largest_variable(self.numbers)

        def unpacked(bits: bytes) -> NDArray[np.uint8]:
            return np.unpackbits(np.frombuffer(bits or b"\0", np.uint8), None, count, "little")

        are_true = unpacked(true)
        are_false = 1 - are_true if false is None else unpacked(false)
        by_literal = np.concatenate(([False], are_true == 1, are_false[::-1] == 1))
        true_so_far = np.cumsum(by_literal[numbers])[numbers == 0]
        return int(self.weights[np.diff(true_so_far, prepend=0) == 0].sum())


def clause_lengths(numbers: Numbers) -> NDArray[np.intp]:
    """How many numbers each clause takes, with its 0."""
    return np.diff(np.flatnonzero(numbers == 0), prepend=-1)


def chosen_clauses(numbers: Numbers, are_chosen: NDArray[np.bool_]) -> Numbers:
    return numbers[np.repeat(are_chosen, clause_lengths(numbers))]


def hard_and_soft(numbers: Numbers, labels: NDArray[np.int64]) -> tuple[Numbers, SoftClauses]:
    """The two parts of a WCNF file."""
    are_hard = labels == HARD
    soft = SoftClauses(chosen_clauses(numbers, ~are_hard), labels[~are_hard].astype(np.uint64))
    return chosen_clauses(numbers, are_hard), soft
