"""Lookahead as cubing uses it: with the measures and the ranking of Heule and others (2011)."""

import numpy as np
from numpy.typing import NDArray

from ..cdcl import Cdcl
from ..cdcl.clauses.arena import WATCHED
from ..cdcl.clauses.given import given_clauses
from ..cdcl.runner import Options
from ..cdcl.state import State
from .choosers import ByLookahead

_REASONING = ("necessary_assignments", "equivalences", "resolvents", "double_lookahead")
_LONGEST_WEIGHED = 32
_FEW_BINARIES = 0.1  # Of all clauses.


def _has_few_binaries(state: State) -> bool:
    ends = np.flatnonzero(given_clauses(state) == 0)
    sizes = np.diff(ends, prepend=-1) - 1
    return int(np.count_nonzero(sizes == WATCHED)) <= _FEW_BINARIES * len(ends)


class CubeChooser(ByLookahead):
    """Chooses the decisions of cubes, in a `solver` that has loaded the formula."""

    def __init__(self, solver: Cdcl, options: Options) -> None:
        own = {"preselect_count": options["cube_candidates"], "preselect_per_failure": 0}
        own |= {"preselect_rounds": 1}
        if options["cube_reasoning"] == "failed":
            own |= dict.fromkeys(_REASONING, "off")
        self.has_few_binaries = _has_few_binaries(solver.state)
        super().__init__(solver, options | own)

    def _measure(self) -> tuple[float, list[float]]:
        measure, factor = self._options["cube_measure"], self._options["cube_clause_factor"]
        if measure == "eval_var" or (measure == "auto" and not self.has_few_binaries):
            return 1.0, [0.0]
        return 0.0, [factor**-extra for extra in range(_LONGEST_WEIGHED)]

    def _best(self, true: NDArray[np.float64], false: NDArray[np.float64]) -> int:
        """The first by the product, then by the sum, and then as preselected."""
        return int(np.lexsort((-true - false, -true * false))[0])
