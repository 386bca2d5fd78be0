"""Gaussian elimination on a system of XORs: a sparse triangle, and a dense basis for its gap.

The triangle's pivots are cancelled in 64 XORs of the gap at a time. What is left of those has only
variables that are no pivots, and goes into the basis.
"""

import numpy as np
from numpy.typing import NDArray

from ...cdcl.runner import Sliced
from ..budget import Budget, in_batches, run_sliced, spend
from .basis import empty_basis, extend_basis, is_contradictory, solve_for_row, use_sources
from .lanes import CONSTANT, LANE_BITS, LANES, Lanes, Words
from .triangle import Triangle, add_gap, cancel_pivots, solve_for_pivots
from .xors import Indices, Xors, sizes_of

PYTHON_TICKS = 10_000  # For a few dozen calls of numpy and of kernels.


class Echelon:
    """The XORs of a triangle, and those of its gap that have been taken in so far."""

    def __init__(self, xors: Xors, variables: int, triangle: Triangle, budget: Budget) -> None:
        self.xors, self.variables = xors, variables
        self._triangle, self._budget = triangle, budget
        self._basis = empty_basis(self._free_core_variables(), triangle.gap_size)
        self._lanes = Lanes(words=variables + 1, uses=len(xors.is_odd))

    @property
    def is_refuted(self) -> bool:
        return is_contradictory(self._basis)

    @property
    def ticks_to_explain(self) -> int:
        """About what one call of `explain` costs."""
        dense = LANES * (len(self._basis.variables) + self._basis.rank * self._basis.row_words // 8)
        return PYTHON_TICKS + 4 * len(self.xors.variables) + (dense if self._basis.rank else 0)

    def close_gap(self, tick_limit: int) -> Sliced[None]:
        """Take in the gap's XORs, until one is contradictory or the ticks reach the limit."""
        triangle, basis, lanes = self._triangle, self._basis, self._lanes
        for first in range(0, triangle.gap_size, LANES):
            offered = triangle.gap.numpy[first : first + LANES]
            lanes.words.numpy[:] = 0
            lanes.uses.numpy[offered] = LANE_BITS[: len(offered)]
            add_gap(triangle, self.xors, lanes, first, first + len(offered))
            yield from self._cancel_pivots(triangle.core_start)
            basis.offered.point_at(offered)
            basis.lane = 0
            yield from run_sliced(self._budget, extend_basis, basis, lanes)
            yield from spend(self._budget, PYTHON_TICKS + self.variables // 8)
            if self.is_refuted or self._budget.ticks >= tick_limit:
                return

    def solutions(self, values: Words) -> Sliced[Words]:
        """One solution, and 63 directions, which have these values on the free variables."""
        lanes = Lanes(words=values)
        for row in reversed(range(self._basis.rank)):
            solve_for_row(self._basis, lanes, row)
            yield from spend(self._budget, PYTHON_TICKS // 16 + len(self._basis.variables) // 4)
        steps = self._triangle.size
        yield from in_batches(
            self._budget, steps, solve_for_pivots, self._triangle, self.xors, lanes
        )
        return lanes.words.numpy

    def explain(self, sums: Words, lane_count: int) -> Sliced[tuple[Words, NDArray[np.bool_]]]:
        """Find the XORs that add up to the sum in each lane.

        Returns the uses of each XOR, and for each lane whether its XORs do add up to it.
        """
        triangle, basis, lanes = self._triangle, self._basis, self._lanes
        lanes.uses.numpy[:] = 0
        if basis.rank:
            lanes.words.numpy[:] = sums
            yield from self._cancel_pivots(0)
            basis.lane = 0
            yield from run_sliced(self._budget, use_sources, basis, lanes, lane_count)
        lanes.words.numpy[:] = sums
        yield from in_batches(self._budget, triangle.gap_size, add_gap, triangle, self.xors, lanes)
        yield from self._cancel_pivots(0)
        uses = lanes.uses.numpy.copy()
        wrong_lanes = np.bitwise_or.reduce(sums ^ _added_up(self.xors, uses, self.variables))
        yield from spend(self._budget, 2 * PYTHON_TICKS + 2 * len(self.xors.variables))
        return uses, wrong_lanes & LANE_BITS[:lane_count] == 0

    def _cancel_pivots(self, skipped: int) -> Sliced[None]:
        steps = self._triangle.size - skipped
        return in_batches(
            self._budget, steps, cancel_pivots, self._triangle, self.xors, self._lanes, skipped
        )

    def _free_core_variables(self) -> Indices:
        """Those that can be left in an XOR of the gap."""
        triangle = self._triangle
        is_in_core = np.ones(len(self.xors.is_odd), np.bool_)
        is_in_core[triangle.order.numpy[: triangle.core_start]] = False
        is_free = np.zeros(self.variables + 1, np.bool_)
        is_free[self.xors.variables.numpy[np.repeat(is_in_core, sizes_of(self.xors))]] = True
        is_free[triangle.pivots.numpy] = False
        return np.flatnonzero(is_free).astype(np.int32)


def _added_up(xors: Xors, uses: Words, variables: int) -> Words:
    """The sums of the XORs, by code that shares nothing with the elimination."""
    sums = np.zeros(variables + 1, np.int64)
    np.bitwise_xor.at(sums, xors.variables.numpy, np.repeat(uses, sizes_of(xors)))
    sums[CONSTANT] = np.bitwise_xor.reduce(uses * xors.is_odd.numpy)
    return sums
