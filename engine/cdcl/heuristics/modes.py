"""The modes of search. A focused one restarts often, to refute; a stable one seldom, to satisfy."""

import numpy as np

from ..runner import Runner, Sliced
from ..schedule import NEVER, Marks, Options, Step, search_ticks
from ..state import State
from .bandit import Bandit
from .vmtf import rewind
from .vsids import fill_heap


class Alternation(Step):
    """Gives the two modes turns of equal ticks, which grow quadratically.

    The first turn is counted in conflicts, and its ticks are the unit of the later ones.
    """

    def __init__(self, state: State, options: Options, bandit: Bandit) -> None:
        self._options, self._bandit = options, bandit
        self._turns = 0
        self._unit = 0
        self.due = options["alternate_interval"] if options["restarts"] == "alternate" else NEVER
        self._use(state, stable=options["restarts"] == "luby")

    def _use(self, state: State, stable: bool) -> None:
        options, restarts = self._options, state.restarts
        restarts.use_luby, restarts.is_due = stable, False
        restarts.use_averages = not stable and options["restarts"] != "glucose"
        restarts.luby_index = restarts.luby_value = 1
        restarts.luby_left = restarts.luby_unit
        state.phases.use_target = stable and options["target_phases"] == "on"
        state.vsids.decay = options["luby_decay" if stable else "glucose_decay"]
        state.use_vmtf = restarts.use_averages and options["queue"] == "on"
        self._bandit.begin_turn(state, stable)
        if state.variables and state.use_vmtf:
            rewind(state.vmtf)
        elif state.variables:
            fill_heap(state.vsids, np.arange(1, state.variables + 1))

    def run(self, runner: Runner) -> Sliced[None]:
        state = runner.state
        ticks = search_ticks(state)
        self._unit = self._unit or ticks
        self._turns += 1
        self.due, self.due_ticks = NEVER, ticks + self._unit * (self._turns // 2 + 1) ** 2
        self._use(state, stable=not state.restarts.use_luby)
        yield from ()

    def marks(self, state: State) -> Marks:
        left = self.due_ticks - search_ticks(state) if self._turns else 0
        return {"turns": self._turns, "turn_unit": self._unit, "turn_ends_in": left}

    def go_to(self, state: State, marks: Marks) -> None:
        if marks["turns"] and self._options["restarts"] == "alternate":
            self._turns, self._unit = marks["turns"], marks["turn_unit"]
            self.due, self.due_ticks = NEVER, marks["turn_ends_in"]
            self._use(state, stable=self._turns % 2 == 1)
