"""A walk over one formula, as Python sees it."""

import numpy as np
from numpy.typing import NDArray

from .flip import flip_until, prepare
from .state import Walk

# The bases of probSAT's weights that suit uniform formulas, by the length of their clauses.
_LENGTHS, _BASES = (2, 3, 4, 5, 6, 7), (2.0, 2.5, 2.85, 3.7, 5.1, 5.4)
_MOST_BREAKS = 256


class Walker:
    """`numbers` are DIMACS literals with a 0 after each clause. No clause is empty or names a
    variable twice. `start` holds 1 or -1 for each variable, with index 0 unused.
    """

    def __init__(self, numbers: NDArray[np.int32], start: NDArray[np.int8], seed: int) -> None:
        self.state = walk = Walk()
        literals = int(np.count_nonzero(numbers))
        clauses, formula = len(numbers) - literals, walk.formula
        formula.numbers.point_at(numbers)
        formula.starts.allocate(clauses + 1)
        formula.firsts.allocate(2 * len(start) + 1)
        formula.clauses.allocate(literals)
        for per_clause in (walk.true_counts, walk.broken, walk.places):
            per_clause.allocate(clauses)
        for per_variable in (walk.sums, walk.best.flips):
            per_variable.allocate(len(start))
        walk.values.point_at(start.copy())
        walk.best.values.point_at(start.copy())
        base = float(np.interp(literals / max(clauses, 1), _LENGTHS, _BASES))
        walk.weights.point_at(base ** -np.arange(_MOST_BREAKS, dtype=np.float64))
        walk.random = seed
        prepare(walk)

    @property
    def is_satisfied(self) -> bool:
        return self.state.broken_count == 0

    def run(self, ticks: int) -> None:
        flip_until(self.state, self.state.ticks + ticks)

    def best(self) -> NDArray[np.int8]:
        """The assignment that broke the fewest clauses."""
        return self.state.best.values.numpy
