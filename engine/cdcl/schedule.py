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
Marks = dict[str, int]

NEVER = sys.maxsize


class Step(ABC):
    """It is due when the conflicts reach `due`, or the ticks reach `due_ticks`."""

    due: int = NEVER
    due_ticks: int = NEVER

    def is_due(self, state: State) -> bool:
        return state.counters.conflicts >= self.due or state.counters.ticks >= self.due_ticks

    @abstractmethod
    def run(self, state: State) -> None: ...

    @abstractmethod
    def marks(self, state: State) -> Marks:
        """Where it stands, for a snapshot. Conflicts and ticks are counted from now."""

    @abstractmethod
    def go_to(self, state: State, marks: Marks) -> None:
        """Stand there too, in a solver whose counters are still 0."""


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

    def marks(self, state: State) -> Marks:
        return {
            "cleanings": self._count,
            "cleaned_at": self._conflicts - state.counters.conflicts,
            "vivified_at": min(self._ticks - state.counters.ticks, 0),
        }

    def go_to(self, state: State, marks: Marks) -> None:
        self._count, self._conflicts = marks["cleanings"], marks["cleaned_at"]
        self._ticks = marks["vivified_at"]
        self.set_interval(self._interval)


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

    def marks(self, state: State) -> Marks:
        left = self.due - state.counters.conflicts if self._count else self._interval
        return {"rephasings": self._count, "rephase_in": left}

    def go_to(self, state: State, marks: Marks) -> None:
        if self._interval:
            self._count, self.due = marks["rephasings"], marks["rephase_in"]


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

    def marks(self, state: State) -> Marks:
        left = self.due_ticks - state.counters.ticks if self._turns else 0
        return {"turns": self._turns, "turn_unit": self._unit, "turn_ends_in": left}

    def go_to(self, state: State, marks: Marks) -> None:
        if marks["turns"] and self._options["restarts"] == "alternate":
            self._turns, self._unit = marks["turns"], marks["turn_unit"]
            self.due, self.due_ticks = NEVER, marks["turn_ends_in"]
            self._use(state, luby=self._turns % 2 == 1)
