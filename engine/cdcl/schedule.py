"""What happens between stretches of search. Each step starts on a settled top level."""

import sys
from abc import ABC, abstractmethod
from typing import Any

from .runner import Runner, Sliced
from .state import State

Options = dict[str, Any]
Marks = dict[str, int]

NEVER = sys.maxsize


def search_ticks(state: State) -> int:
    return state.counters.ticks - state.counters.chore_ticks


class Step(ABC):
    """It is due when the conflicts reach `due`, or the search's own ticks reach `due_ticks`.

    A step that is not `is_active` waits, however long it is overdue.
    """

    due: int = NEVER
    due_ticks: int = NEVER
    activity = "searching"  # For those who watch.

    def is_active(self, state: State) -> bool:
        return True

    def is_due(self, state: State) -> bool:
        return state.counters.conflicts >= self.due or search_ticks(state) >= self.due_ticks

    @abstractmethod
    def run(self, runner: Runner) -> Sliced[None]: ...

    def marks(self, state: State) -> Marks:
        """Where it stands, for a snapshot. Conflicts and ticks are counted from now."""
        return {}

    def go_to(self, state: State, marks: Marks) -> None:  # noqa: B027
        """Stand there too, in a solver whose counters are still 0."""


class Stopwatch:
    """Gives the search's ticks since the last lap, of which a technique may spend a share."""

    def __init__(self) -> None:
        self.start = 0

    def lap(self, state: State) -> int:
        before, self.start = self.start, search_ticks(state)
        return self.start - before
