"""What happens between stretches of search. Each step starts on a settled top level."""

import math
import sys
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from .clean import clean
from .state import UNSET, State
from .vivify import choose_candidates

Options = dict[str, Any]

NEVER = sys.maxsize


class Step(ABC):
    """It is due when the conflicts reach `due`, or the ticks reach `due_ticks`."""

    due: int = NEVER
    due_ticks: int = NEVER

    def is_due(self, state: State) -> bool:
        return state.counters.conflicts >= self.due or state.counters.ticks >= self.due_ticks

    @abstractmethod
    def run(self, state: State) -> None: ...


class Cleaning(Step):
    """Cleans at intervals that grow with the root of their count, and then starts vivifying."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._count = self._conflicts = self._ticks = 0
        self.vivify_until = 0  # In ticks.
        self.set_interval(options["clean_interval"])

    def set_interval(self, interval: int) -> None:
        self._interval = interval
        self.due = self._conflicts + int(interval * math.sqrt(max(self._count, 1)))

    def run(self, state: State) -> None:
        options, counters = self._options, state.counters
        clean(state, options["clean_fraction"])
        self._count += 1
        self._conflicts = counters.conflicts
        self.set_interval(self._interval)
        searched = counters.ticks - self._ticks
        if budget := int(options["vivify_effort"] * searched):
            choose_candidates(state)
        self._ticks = self.vivify_until = counters.ticks + budget

    def end_vivifying(self, state: State) -> None:
        self._ticks, self.vivify_until = state.counters.ticks, 0


class Rephasing(Step):
    """Resets the saved phases in a cycle, so that the search does not stay in one corner."""

    _CYCLE = ("best", "inverted", "best", "original")

    def __init__(self, options: Options) -> None:
        self._interval: int = options["rephase_interval"]
        self._count = 0
        self.due = self._interval or NEVER

    def run(self, state: State) -> None:
        phases = state.phases
        kind = self._CYCLE[self._count % len(self._CYCLE)]
        if kind == "best":
            np.copyto(phases.saved.numpy, phases.best.numpy, where=phases.best.numpy != UNSET)
            phases.best_size = 0
        else:
            phases.saved.numpy[:] = phases.original.numpy * (1 if kind == "original" else -1)
        phases.target.numpy[:] = UNSET
        phases.target_size = 0
        self._count += 1
        self.due = state.counters.conflicts + self._interval * (self._count + 1)


class Alternation(Step):
    """Gives Glucose and Luby restarts turns of equal ticks, which grow quadratically.

    The first turn is counted in conflicts, and its ticks are the unit of the later ones.
    """

    def __init__(self, state: State, options: Options) -> None:
        self._options = options
        self._turns = 0
        self._unit = 0
        self.due = options["alternate_interval"] if options["restarts"] == "alternate" else NEVER
        self._use(state, luby=options["restarts"] == "luby")

    def _use(self, state: State, luby: bool) -> None:
        restarts = state.restarts
        restarts.use_luby = luby
        restarts.luby_index = restarts.luby_value = 1
        restarts.luby_left = restarts.luby_unit
        state.order.decay = self._options["luby_decay" if luby else "glucose_decay"]

    def run(self, state: State) -> None:
        ticks = state.counters.ticks
        self._unit = self._unit or ticks
        self._turns += 1
        self.due, self.due_ticks = NEVER, ticks + self._unit * (self._turns // 2 + 1) ** 2
        self._use(state, luby=not state.restarts.use_luby)
