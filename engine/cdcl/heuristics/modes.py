"""The modes of search. A focused one restarts often, to refute; a stable one seldom, to satisfy."""

import numpy as np

from ..runner import Runner, Sliced
from ..technique import NEVER, Progress, Step, search_ticks
from .chb import use_chb
from .vmtf import rewind
from .vsids import fill_heap


class Alternation(Step):
    """Gives the two modes turns of equal ticks, which grow quadratically.

    The first turn is counted in conflicts, and its ticks are the unit of the later ones.
    """

    _turns = 0
    _unit = 0

    def __init__(self, runner: Runner) -> None:
        super().__init__(runner)
        if self.options["restarts"] == "alternate":
            self.due = self.options["alternate_interval"]
        self._use(stable=self.options["restarts"] == "luby")

    def _use(self, stable: bool) -> None:
        state, options, restarts = self.state, self.options, self.state.restarts
        state.stable = restarts.use_luby = stable
        restarts.use_averages = not stable and options["restarts"] != "glucose"
        restarts.is_due = False
        restarts.luby_index = restarts.luby_value = 1
        restarts.luby_left = restarts.luby_unit
        state.phases.use_target = stable and options["target_phases"] == "on"
        state.vsids.decay = options["luby_decay" if stable else "glucose_decay"]
        state.use_vmtf = restarts.use_averages and options["queue"] == "on"
        use_chb(state, stable and options["stable_scores"] == "chb")
        if state.variables and state.use_vmtf:
            rewind(state.vmtf)
        elif state.variables:
            fill_heap(state.vsids, np.arange(1, state.variables + 1))

    def run(self) -> Sliced[None]:
        ticks = search_ticks(self.state)
        self._unit = self._unit or ticks
        self._turns += 1
        self.state.counters.mode_switches += 1
        self._begin_turn(ticks + self._unit * (self._turns // 2 + 1) ** 2)
        yield from ()

    def _begin_turn(self, end: int) -> None:
        self.due = NEVER
        self.due_ticks = end
        self._use(stable=self._turns % 2 == 1)

    def save(self) -> Progress:
        left = self.due_ticks - search_ticks(self.state) if self._turns else 0
        return {"turns": self._turns, "turn_unit": self._unit, "turn_ends_in": left}

    def restore(self, progress: Progress) -> None:
        if progress["turns"] and self.options["restarts"] == "alternate":
            self._turns, self._unit = progress["turns"], progress["turn_unit"]
            self._begin_turn(progress["turn_ends_in"])
