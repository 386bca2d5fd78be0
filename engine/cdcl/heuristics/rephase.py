"""Steps that set the saved phases, so that the search does not stay in one corner."""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ... import warm
from ...walk import Walker
from ..clauses.given import given_clauses
from ..runner import Runner, Sliced
from ..schedule import NEVER, Marks, Options, Step, Stopwatch
from ..state import FALSE, OK, TRUE, UNSET, State
from .lucky import Try, try_luck
from .warmup import warm_phases

_LUCK_TICKS_PER_WORD = 4
# The options for walkers leave the walk of a rephasing alone.
_BRIEF_WALK = {
    **{"walk_pick": "probsat", "walk_weights": "exponential", "walk_base": 0.0},
    **{"walk_length": "mean", "walk_breaks": "counted"},
}


class Luck(Step):
    """Before any search, tries both values in both orders. Success leaves the trail full."""

    def __init__(self, options: Options) -> None:
        self.due = 0 if options["lucky"] == "on" else NEVER

    def run(self, runner: Runner) -> Sliced[None]:
        state, self.due = runner.state, NEVER
        if state.assumptions.count or not warm.has_later_kernels():
            return
        for is_negative, step in ((True, 1), (False, 1), (True, -1), (False, -1)):
            attempt = Try()
            attempt.is_negative, attempt.step = is_negative, step
            size = state.arena.size + state.watches.used + state.variables
            attempt.end = state.counters.ticks + _LUCK_TICKS_PER_WORD * size
            attempt.variable = 1 if step > 0 else state.variables
            if (yield from runner.sliced(partial(try_luck, state, attempt))) == OK:
                return

    def go_to(self, state: State, marks: Marks) -> None:
        self.due = NEVER


class Hints(Step):
    """Takes the phases that a walker beside the solver suggests."""

    def __init__(self) -> None:
        self._are_true = np.zeros(0, np.bool_)

    def suggest(self, are_true: NDArray[np.bool_]) -> None:
        """By the names of the variables."""
        self._are_true, self.due = are_true, 0

    def run(self, runner: Runner) -> Sliced[None]:
        state, phases, self.due = runner.state, runner.state.phases, NEVER
        are_named = state.names.numpy < len(self._are_true)
        values = np.where(self._are_true[state.names.numpy[are_named]], TRUE, FALSE)
        phases.saved.numpy[are_named] = phases.target.numpy[are_named] = values
        phases.target_size = 0
        yield from runner.rest()


class Rephasing(Step):
    """Where the modes alternate, it waits for the stable one."""

    _CYCLE = ("best", "walk", "inverted", "best", "walk", "original")
    activity = "walking"  # No other rephasing lasts long enough to be seen.

    def __init__(self, options: Options, seed: int) -> None:
        self._options, self._seed = options, seed
        self._interval: int = options["rephase_interval"]
        self._count = 0
        self._watch = Stopwatch()
        self.due = self._interval or NEVER

    def is_active(self, state: State) -> bool:
        return self._options["restarts"] != "alternate" or state.restarts.use_luby

    def run(self, runner: Runner) -> Sliced[None]:
        state, phases = runner.state, runner.state.phases
        kind = self._CYCLE[self._count % len(self._CYCLE)]
        self._count += 1
        pause = self._interval * self._count * math.log10(self._count + 9) ** 3
        self.due = state.counters.conflicts + int(pause)
        if kind == "best":
            np.copyto(phases.saved.numpy, phases.best.numpy, where=phases.best.numpy != UNSET)
            phases.best_size = 0
        elif kind == "walk":
            yield from self._walk(runner)
        else:
            phases.saved.numpy[:] = phases.original.numpy * (1 if kind == "original" else -1)
        phases.target.numpy[:] = phases.saved.numpy
        phases.target_size = 0

    def _walk(self, runner: Runner) -> Sliced[None]:
        state, phases, counters = runner.state, runner.state.phases, runner.state.counters
        ticks = int(self._options["walk_effort"] * self._watch.lap(state))
        if ticks < state.arena.learnt_from + state.watches.used or not warm.has_later_kernels():
            return
        if not state.assumptions.count:
            runner.with_room(partial(warm_phases, state))
        options, seed = self._options | _BRIEF_WALK, self._seed ^ self._count
        walker = Walker(given_clauses(state), state.variables, options, seed)
        walker.assign(phases.saved.numpy)
        offset = counters.ticks
        while walker.is_loading or (walker.state.ticks < ticks and not walker.is_satisfied):
            walker.run(max(min(ticks, state.pause - offset) - walker.state.ticks, 1))
            counters.ticks = offset + walker.state.ticks
            yield from runner.rest()
        phases.saved.numpy[:] = walker.best()
        counters.rephasing_flips += walker.state.flips

    def marks(self, state: State) -> Marks:
        left = self.due - state.counters.conflicts if self._count else self._interval
        return {"rephasings": self._count, "rephase_in": left}

    def go_to(self, state: State, marks: Marks) -> None:
        if self._interval:
            self._count, self.due = marks["rephasings"], marks["rephase_in"]
