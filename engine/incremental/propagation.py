"""Unit propagation on the caller's clauses, for `Solver.propagate`.

It has a solver of its own that never searches. The one that does has eliminated variables, and so
would miss literals that follow.
"""

from array import array

import numpy as np

from ..cdcl import Cdcl
from ..cdcl.clauses.database import has_room
from ..cdcl.propagate import propagate
from ..cdcl.search import search
from ..cdcl.state import CONFLICT, FALSE, NEED_ROOM, OK, UNSET, State
from ..cdcl.trail import assume, retract
from ..formula import Numbers, largest_variable
from ..native import kernel
from .backend import Backend
from .growing import with_spares


@kernel
def _propagate_assumptions(state: State) -> int:
    """Assume each in turn, from the top level. Returns OK, CONFLICT or NEED_ROOM."""
    retract(state, 0)
    for position in range(state.assumptions.count):
        literal = state.assumptions.literals[position]
        if not has_room(state):
            return NEED_ROOM
        if state.values[literal] == FALSE:
            return CONFLICT
        if state.values[literal] == UNSET:
            assume(state, literal)
            status = propagate(state)
            if status != OK:
                return status
    return OK


class UnitPropagator:
    """Follows the clauses of one backend."""

    def __init__(self) -> None:
        self._cdcl = Cdcl({"lucky": "off"})
        self._taken = 0  # Of their numbers.

    def propagate(self, backend: Backend, assumptions: "array[int]") -> tuple[bool, Numbers]:
        """Whether there is no conflict, and the literals that hold only under the assumptions."""
        cdcl, state = self._cdcl, self._cdcl.state
        new, assumed = backend.clauses_from(self._taken), np.array(assumptions, np.int32)
        self._reserve(max(largest_variable(new), largest_variable(assumed)))
        cdcl.add_clauses(new)
        self._taken += len(new)
        cdcl.assume([])
        cdcl.run(conflicts=0)
        if cdcl.with_room(search, state, 0, 0) != OK:
            return False, np.zeros(0, np.int32)
        cdcl.assume(assumed)
        units = state.trail.size
        status = cdcl.with_room(_propagate_assumptions, state)
        implied = state.trail.literals.numpy[units : state.trail.size]
        return status == OK, np.where(implied & 1, -(implied >> 1), implied >> 1)

    def _reserve(self, largest: int) -> None:
        if largest > self._cdcl.variables:
            self._cdcl.admit(np.array([with_spares(largest, self._cdcl.variables)], np.int32))
