"""Rounds of simplifying: each technique in turn, with its share of the ticks."""

import math

from .. import warm
from ..cdcl.runner import Runner, Sliced
from ..cdcl.state import OK
from ..cdcl.technique import NEVER, Step, search_ticks, step_of
from ..gauss import Gauss
from .circuit import CircuitSweep
from .congruence import Congruence
from .eliminate import Eliminate
from .enter import enter
from .factor import Factor
from .leave import leave, update_unlisted
from .reconstruct import with_stack_room
from .state import Workspace
from .substitute import Substitute
from .subsume import Subsume
from .sweep import Sweep

TECHNIQUES = (Substitute, CircuitSweep, Congruence, Subsume, Sweep, Factor, Eliminate)

_LEAST_EFFORT = 0.1


class Simplifier(Step):
    """Runs rounds at growing intervals, and on request."""

    activity = "simplifying"
    granted = 0  # For a requested round, the ticks to take shares of in place of the search's.
    _count = 0

    def __init__(self, runner: Runner) -> None:
        super().__init__(runner)
        self.work = Workspace()
        self.work.agenda.on_change = sum(kind.bit for kind in TECHNIQUES if kind.follows_changes)
        self._techniques = [kind(runner, self.work) for kind in TECHNIQUES]
        self.due = self.options["simplify_interval"] or NEVER

    def follow(self, steps: list[Step]) -> None:
        self._gauss = step_of(steps, Gauss)

    def run(self) -> Sliced[None]:
        self._count += 1
        pause = self.options["simplify_interval"] * self._count * math.log10(self._count + 9)
        self.due = self.state.counters.conflicts + int(pause) if pause else NEVER
        granted, self.granted = self.granted, 0
        if warm.has_later_kernels() and (granted or self._is_worthwhile()):
            self.work.is_requested = granted > 0
            searched = granted or self.lap()
            yield from self._gauss.precede_round()
            is_unwanted = granted and self._gauss.needs_gates  # Others start from its result.
            if not (self.state.refuted or is_unwanted):
                yield from self._run_round(searched)

    def _is_worthwhile(self) -> bool:
        """Whether the techniques would get as many ticks as it takes to start and end a round."""
        effort = sum(technique.effort for technique in self._techniques)
        searched = search_ticks(self.state) - self.lap_start
        size = self.state.arena.size + self.state.watches.used
        return max(effort, _LEAST_EFFORT) * searched >= size

    def _run_round(self, searched: int) -> Sliced[None]:
        state, work = self.state, self.work
        enter(state, work)
        is_frozen = work.notes.numpy["is_frozen"]
        in_matrix = state.matrix.variables.numpy
        held = in_matrix[~is_frozen[in_matrix]]
        is_frozen[held] = True
        for technique in self._techniques:
            if not state.refuted:
                yield from technique.run(searched)
        if (yield from self.runner.sliced(with_stack_room, update_unlisted, state, work)) == OK:
            work.notes.numpy["is_frozen"][held] = False
            leave(state, work)
