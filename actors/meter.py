"""Counts an actor's effort, for the job's statistics and its conflict limit."""

import time
from collections import Counter

from ..engine.cdcl.schedule import NEVER
from ..engine.cdcl.state import Counters
from ..protocol.tasks import Effort

_COUNTED = ("conflicts", "decisions", "propagations", "restarts", "ticks", "imported", "kept")
_REPORT_EVERY = 0.2


class Meter:
    def __init__(self) -> None:
        self._counters: Counters | None = None
        self._unreported: Counter[str] = Counter()  # Plus what `_counters` holds.
        self._added: dict[str, int | float] = {}
        self._cpu = time.process_time()
        self._ceiling = NEVER  # For the conflicts in `_counters`.

    @property
    def conflicts_left(self) -> int:
        return self._ceiling - self._conflicts()

    def allow(self, conflicts: int) -> None:
        self._ceiling = self._conflicts() + conflicts

    def _conflicts(self) -> int:
        return self._counters.conflicts if self._counters else 0

    def _reading(self) -> dict[str, int]:
        return {name: getattr(self._counters, name, 0) for name in _COUNTED}

    def follow(self, counters: Counters | None) -> None:
        """Switch to the counters of a new solver."""
        self._unreported.update(self._reading())
        self._ceiling, self._counters = self.conflicts_left, counters

    def add(self, name: str, amount: float = 1) -> None:
        self._added[name] = self._added.get(name, 0) + amount

    def is_due(self, rides_along: bool) -> bool:
        """Waking the daemon costs more than the report, so beside another message it goes early."""
        return time.process_time() - self._cpu >= _REPORT_EVERY / (3 if rides_along else 1)

    def take(self) -> Effort:
        reading, cpu = self._reading(), time.process_time()
        counts = {name: self._unreported[name] + reading[name] for name in _COUNTED}
        effort = Effort({**counts, **self._added, "cpu_s": cpu - self._cpu})
        self._unreported = Counter({name: -value for name, value in reading.items()})
        self._added, self._cpu = {}, cpu
        return effort
