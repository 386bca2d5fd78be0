"""Lucky phases: many large formulas are satisfied by giving all free variables one value in turn.

A decision that meets a conflict gets the other value. If that fails too, the try is over.
"""

from ... import warm
from ...literals import negate, positive
from ...native import Struct, kernel, routine
from ..propagate import propagate
from ..runner import Runner, Sliced
from ..state import CONFLICT, OK, PAUSED, UNSET, State
from ..technique import NEVER, Progress, Step
from ..trail import assume, retract

_TICKS_PER_WORD = 4


class LuckyTry(Struct):
    """A pass over the variables, up or down, that gives each the same value."""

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
def _try_phases(state: State, attempt: LuckyTry) -> int:
    """Decide on. Returns OK with a full trail, CONFLICT on the top level, PAUSED or NEED_ROOM."""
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


class LuckyPhases(Step):
    """Before any search, tries both values in both orders. Success leaves the trail full."""

    def __init__(self, runner: Runner) -> None:
        super().__init__(runner)
        self.due = 0 if self.options["lucky"] == "on" else NEVER

    def run(self) -> Sliced[None]:
        state = self.state
        self.due = NEVER
        if state.assumptions.count or not warm.has_later_kernels():
            return
        for is_negative, step in ((True, 1), (False, 1), (True, -1), (False, -1)):
            size = state.arena.size + state.watches.used + state.variables
            end = state.counters.ticks + _TICKS_PER_WORD * size
            first = 1 if step > 0 else state.variables
            attempt = LuckyTry(variable=first, step=step, is_negative=is_negative, end=end)
            if (yield from self.call(_try_phases, attempt)) == OK:
                return

    def restore(self, progress: Progress) -> None:
        self.due = NEVER
