"""Steps that set the saved phases, so that the search does not stay in one corner."""

import math

import numpy as np
from numpy.typing import NDArray

from ... import warm
from ...native import kernel
from ...walk import Walker
from ..clauses.given import given_clauses
from ..propagate import propagate
from ..runner import Runner, Sliced
from ..state import FALSE, NEED_ROOM, OK, TRUE, UNSET, State
from ..technique import NEVER, Progress, Step
from ..trail import backtrack
from .decide import decide

# The options for walkers leave the walk of a rephasing alone.
_BRIEF_WALK = {
    "walk_pick": "probsat",
    "walk_weights": "exponential",
    "walk_base": 0.0,
    "walk_length": "mean",
    "walk_breaks": "counted",
}
_CYCLE = ("best", "walk", "inverted", "best", "walk", "original")


@kernel
def warm_phases(state: State) -> int:
    """Make the saved phases nearly a model: decide and propagate as in search, past conflicts.

    A walk cannot follow long chains of implications, so it starts from these phases. There must be
    no assumptions. Returns OK on the top level, or NEED_ROOM.
    """
    trail = state.trail
    while trail.size < state.variables:
        if trail.propagated == trail.size:
            decide(state)
        if propagate(state) == NEED_ROOM:
            return NEED_ROOM
    backtrack(state, 0)
    return OK


class WalkerPhases(Step):
    """Takes the phases that a walker beside the solver suggests."""

    def suggest(self, are_true: NDArray[np.bool_]) -> None:
        """Make the step due, with these values by the names of the variables."""
        self._are_true = are_true
        self.due = 0

    def run(self) -> Sliced[None]:
        names, phases = self.state.names.numpy, self.state.phases
        self.due = NEVER
        are_named = names < len(self._are_true)
        values = np.where(self._are_true[names[are_named]], TRUE, FALSE)
        phases.saved.numpy[are_named] = phases.target.numpy[are_named] = values
        phases.target_size = 0
        yield from self.runner.rest()


class Rephasing(Step):
    """Resets the saved phases. Where the modes alternate, it waits for the stable one."""

    counted = ("flips",)
    activity = "walking"  # No other rephasing lasts long enough to be seen.
    _count = 0

    def __init__(self, runner: Runner) -> None:
        super().__init__(runner)
        self._interval: int = self.options["rephase_interval"]
        self.due = self._interval or NEVER

    def is_active(self) -> bool:
        return self.options["restarts"] != "alternate" or self.state.stable

    def run(self) -> Sliced[None]:
        state, phases = self.state, self.state.phases
        kind = _CYCLE[self._count % len(_CYCLE)]
        self._count += 1
        pause = self._interval * self._count * math.log10(self._count + 9) ** 3
        self.due = state.counters.conflicts + int(pause)
        if kind == "best":
            np.copyto(phases.saved.numpy, phases.best.numpy, where=phases.best.numpy != UNSET)
            phases.best_size = 0
        elif kind == "walk":
            yield from self._walk()
        else:
            phases.saved.numpy[:] = phases.original.numpy * (1 if kind == "original" else -1)
        phases.target.numpy[:] = phases.saved.numpy
        phases.target_size = 0

    def _walk(self) -> Sliced[None]:
        state, phases, counters = self.state, self.state.phases, self.state.counters
        ticks = int(self.options["walk_effort"] * self.lap())
        if ticks < state.arena.learnt_from + state.watches.used or not warm.has_later_kernels():
            return
        if not state.assumptions.count:
            self.runner.with_room(warm_phases, state)
        seed = self.runner.seed ^ self._count
        walker = Walker(given_clauses(state), state.variables, self.options | _BRIEF_WALK, seed)
        walker.assign(phases.saved.numpy)
        offset = counters.ticks
        while walker.is_loading or (walker.state.ticks < ticks and not walker.is_satisfied):
            walker.run(max(min(ticks, state.pause - offset) - walker.state.ticks, 1))
            counters.ticks = offset + walker.state.ticks
            yield from self.runner.rest()
        phases.saved.numpy[:] = walker.best()
        self.count(walker.state, self.counted)

    def save(self) -> Progress:
        left = self.due - self.state.counters.conflicts if self._count else self._interval
        return {"rephasings": self._count, "rephase_in": left}

    def restore(self, progress: Progress) -> None:
        if self._interval:
            self._count, self.due = progress["rephasings"], progress["rephase_in"]
