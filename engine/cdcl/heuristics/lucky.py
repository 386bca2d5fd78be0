"""Lucky phases: many large formulas are satisfied by giving all free variables one value in turn.

A decision that meets a conflict gets the other value. If that fails too, the try is over.
"""

from ...literals import negate, positive
from ...native import Struct, kernel, routine
from ..propagate import propagate
from ..state import CONFLICT, OK, PAUSED, UNSET, State
from ..trail import assume, retract


class Try(Struct):
    variable: int
    step: int  # 1 or -1.
    is_negative: bool
    end: int  # In ticks. Nothing is learnt, so one conflict may be met again and again.


@routine
def _decide(state: State, literal: int) -> int:
    assume(state, literal)
    status = propagate(state)
    if status != OK:
        retract(state, state.trail.level - 1)
    return status


@kernel
def try_luck(state: State, attempt: Try) -> int:
    """Returns OK with a full trail, CONFLICT on the top level, PAUSED or NEED_ROOM."""
    while state.trail.size < state.variables:
        if state.counters.ticks >= state.pause:
            return PAUSED
        if state.counters.ticks >= attempt.end:
            retract(state, 0)
            return CONFLICT
        literal = positive(attempt.variable) + attempt.is_negative
        if state.values[literal] == UNSET:
            status = _decide(state, literal)
            if status == CONFLICT:
                status = _decide(state, negate(literal))
            if status == CONFLICT:
                retract(state, 0)
            if status != OK:
                return status
        attempt.variable += attempt.step
    return OK
