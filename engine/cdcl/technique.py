"""The bases of all techniques, and of those that run between stretches of search."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any

from ..native import Struct
from .runner import Runner, Sliced, T
from .state import State

Progress = dict[str, Any]  # Its keys are stored in snapshots.

NEVER = sys.maxsize


def search_ticks(state: State) -> int:
    return state.counters.ticks - state.counters.step_ticks


class Technique:
    """A part of the solver that reads its own options, and gives its kernels a struct of its own.

    Its statistics are the fields of that struct which it names in `counted`.
    """

    counted: tuple[str, ...] = ()

    def __init__(self, runner: Runner) -> None:
        self.runner = runner
        self.state = runner.state
        self.options = runner.options
        runner.statistics.update(dict.fromkeys(self.counted, 0))

    def count(self, own: Struct, names: Iterable[str]) -> None:
        """Move these fields' values into the solver's statistics."""
        for name in names:
            self.runner.statistics[name] += getattr(own, name)
            setattr(own, name, 0)

    def call(self, kernel: Callable[..., int], own: Struct) -> Sliced[int]:
        """Run `kernel(state, own)` until it neither pauses nor asks for room."""
        status = yield from self.runner.sliced(kernel, self.state, own)
        self.count(own, self.counted)
        return status


class Step(Technique, ABC):
    """A technique that runs between stretches of search. It is listed in schedule.py.

    It is due when the conflicts reach `due`, or the search's own ticks reach `due_ticks`. One that
    is not `is_active` waits, however long it is overdue.
    """

    due: int = NEVER
    due_ticks: int = NEVER
    activity = "searching"  # What the views show while it runs.
    lap_start = 0

    def follow(self, steps: "list[Step]") -> None:
        """Meet the solver's steps, if it depends on one that is listed before it."""

    def is_active(self) -> bool:
        return True

    def is_due(self) -> bool:
        state = self.state
        return state.counters.conflicts >= self.due or search_ticks(state) >= self.due_ticks

    def lap(self) -> int:
        """The search's ticks since the last call, of which the step may spend a share."""
        before = self.lap_start
        self.lap_start = search_ticks(self.state)
        return self.lap_start - before

    @abstractmethod
    def run(self) -> Sliced[None]:
        """Do its work, from a settled top level, and set when it is due again."""

    def save(self) -> Progress:
        """Where it stands, for a snapshot. Conflicts and ticks are counted from now."""
        return {}

    def restore(self, progress: Progress) -> None:
        """Stand where `save` said, in a solver whose counters are still 0.

        A snapshot that is older than the step lacks its keys.
        """


def step_of(steps: list[Step], kind: type[T]) -> T:
    return next(step for step in steps if isinstance(step, kind))
