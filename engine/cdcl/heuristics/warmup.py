"""Makes the saved phases nearly a model: decide and propagate as the search would, past conflicts.

A walk cannot follow long chains of implications, so it starts from these phases.
"""

from ...native import kernel
from ..propagate import propagate
from ..state import NEED_ROOM, OK, State
from ..trail import backtrack
from .decide import decide


@kernel
def warm_phases(state: State) -> int:
    """Assign all variables, with no assumptions. Returns OK on the top level, or NEED_ROOM."""
    trail = state.trail
    while trail.size < state.variables:
        if trail.propagated == trail.size:
            decide(state)
        if propagate(state) == NEED_ROOM:
            return NEED_ROOM
    backtrack(state, 0)
    return OK
