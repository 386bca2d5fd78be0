"""Counts an actor's effort, for the job's statistics, its conflict limit and those who watch."""

import time
from collections import Counter
from collections.abc import Callable

from ...engine.cdcl.state import Counters
from ...engine.cdcl.technique import NEVER
from ...engine.ticking import Ticking
from ...protocol.messages.tasks import WorkReport

CALL_TICKS = 10_000  # What Python spends on a slice, a cube, a query or a model.

_SEARCHED = ("conflicts", "decisions", "propagations", "restarts", "ticks")
_COUNTED = (*_SEARCHED, "imported", "kept", "flips")
_RATED = ("conflicts", "imported", "exported", "flips")
_READ = {*_COUNTED, *_RATED, "lbd_sum"}
_PER_PROPAGATION = 2
_REPORT_EVERY = 0.2
_REPORT_TICKS = 20_000_000  # The same, in lockstep.

Standing = tuple[str, dict[str, float]]  # What a task is doing, and its figures of this moment.


def _unknown() -> Standing:
    return "", {}


def cost_of(counters: Ticking | None) -> int:
    """A solver's ticks, weighted so that they take about the same time in all kinds of work."""
    if not isinstance(counters, Counters):
        return counters.ticks if counters else 0
    return counters.ticks + counters.step_ticks // 2 + _PER_PROPAGATION * counters.propagations


class Meter:
    """The effort of one solver after another, and what of it is not yet reported."""

    def __init__(self) -> None:
        self._counters: Ticking | None = None
        self._unreported: Counter[str] = Counter()  # Plus what `_counters` holds.
        self._added: dict[str, int | float] = {}
        self._cpu = time.process_time()
        self._wall = time.monotonic()
        self._ceiling = NEVER  # For the conflicts in `_counters`.
        self.decision_ceiling = NEVER  # Likewise.
        self._node: int | None = None
        self._standing: Callable[[], Standing] = _unknown
        self._lbd: dict[str, float] = {}
        self._rated: set[str] = set()
        self._is_new = False  # Nothing was reported of this work yet.
        self.is_in_step = False  # Then no real clock may decide anything.
        self._charged = self._reported_at = 0

    @property
    def clock(self) -> int:
        """All work so far, in ticks."""
        return self._charged + cost_of(self._counters)

    def charge(self, ticks: int) -> None:
        """Count work that the solver's counters do not show."""
        self._charged += ticks

    @property
    def conflicts_left(self) -> int:
        return self._ceiling - self._conflicts()

    def allow(self, conflicts: int) -> None:
        self._ceiling = self._conflicts() + conflicts

    @property
    def decisions_left(self) -> int:
        return self.decision_ceiling - getattr(self._counters, "decisions", 0)

    def allow_decisions(self, decisions: int) -> None:
        self.decision_ceiling = getattr(self._counters, "decisions", 0) + decisions

    def _conflicts(self) -> int:
        return getattr(self._counters, "conflicts", 0)

    def _reading(self) -> dict[str, int]:
        return {name: getattr(self._counters, name, 0) for name in _READ}

    def move_to(self, node: int) -> None:
        """Change the node within one task. All effort that is not yet reported counts for it."""
        self._node = node

    def begin(self, node: int | None) -> None:
        """The effort from now on is for this node."""
        self._node = node
        self._wall = time.monotonic()
        self._is_new = node is not None
        self.follow(None)

    def follow(self, counters: Ticking | None, standing: Callable[[], Standing] = _unknown) -> None:
        """Switch to the counters of a new solver."""
        self._unreported.update(self._reading())
        self._charged = self.clock
        self.decision_ceiling = self.decisions_left
        self._ceiling = self.conflicts_left
        self._counters = counters
        self._standing = standing
        self._lbd = {}
        self._rated = {name for name in _RATED if hasattr(counters, name)}

    def return_to(self, counters: Ticking, standing: Callable[[], Standing]) -> None:
        """Switch among solvers that take turns. What this one has done so far is counted."""
        rated = self._rated
        self.follow(counters, standing)
        self._rated |= rated
        self._unreported.subtract(self._reading())
        self._charged -= cost_of(counters)
        self.allow(self._ceiling)
        self.allow_decisions(self.decision_ceiling)

    def absorb(self, other: "Meter") -> int:
        """Count as its own what another has not reported. Returns that work."""
        work, news = other._drain()
        self._unreported.update(news)
        self.charge(work)
        return work

    def _drain(self) -> tuple[int, dict[str, int]]:
        """The work and the counts since the last call."""
        reading = self._reading()
        work = self.clock - self._reported_at
        news = {name: self._unreported[name] + reading[name] for name in _READ}
        self._unreported = Counter({name: -value for name, value in reading.items()})
        self._reported_at = self.clock
        return work, news

    def announce(self, activity: str) -> None:
        """Begin work without a solver. It is reported at once, since it may wait and use no CPU."""
        self.follow(None, lambda: (activity, {}))
        self._is_new = True

    def add(self, name: str, amount: float = 1) -> None:
        self._added[name] = self._added.get(name, 0) + amount

    def is_due(self, rides_along: bool) -> bool:
        """Whether to report. Beside another message it goes early: the daemon wakes anyway."""
        if self.is_in_step:
            return self._is_new or self.clock - self._reported_at >= _REPORT_TICKS
        pause = _REPORT_EVERY / (3 if rides_along else 1)
        return self._is_new or time.process_time() - self._cpu >= pause

    def take(self) -> WorkReport:
        work, news = self._drain()
        cpu, wall = time.process_time(), time.monotonic()
        if news["conflicts"]:
            self._lbd = {"lbd": news["lbd_sum"] / news["conflicts"]}
        counts = {name: news[name] for name in _COUNTED} | self._added | {"cpu_s": cpu - self._cpu}
        rated = (name for name in _RATED if name in self._rated)
        amounts: dict[str, float] = {name: news[name] for name in rated}
        activity, levels = self._standing()
        report = WorkReport(
            counts, wall - self._wall, self._node, activity, amounts, levels | self._lbd, work
        )
        self._added = {}
        self._cpu, self._wall = cpu, wall
        self._is_new = False
        return report
