"""The limits of one call."""

import time
from math import inf
from typing import NamedTuple

from ..cdcl.state import Counters
from ..cdcl.technique import NEVER


class CallBudget(NamedTuple):
    """How much a call may use."""

    conflicts: int = NEVER
    propagations: int = NEVER
    decisions: int = NEVER
    seconds: float = inf


UNLIMITED = CallBudget()


class Ceilings:
    """The counts and the time at which a call that begins now has used up its budget."""

    def __init__(self, budget: CallBudget, counters: Counters) -> None:
        self._counters = counters
        self._conflicts = min(counters.conflicts + budget.conflicts, NEVER)
        self._propagations = min(counters.propagations + budget.propagations, NEVER)
        self.decisions = min(counters.decisions + budget.decisions, NEVER)
        self._deadline = time.monotonic() + budget.seconds

    @property
    def conflicts_left(self) -> int:
        return self._conflicts - self._counters.conflicts

    @property
    def propagations_left(self) -> int:
        return self._propagations - self._counters.propagations

    @property
    def is_counted_out(self) -> bool:
        decisions_left = self.decisions - self._counters.decisions
        return min(self.conflicts_left, self.propagations_left, decisions_left) <= 0

    @property
    def is_overdue(self) -> bool:
        return time.monotonic() >= self._deadline
