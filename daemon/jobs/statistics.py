"""A job's statistics and its clock, carried on from its earlier runs."""

import time
from itertools import zip_longest

from ...protocol.messages.jobs import FRACTIONS, Stats
from ...protocol.messages.tasks import WorkReport

# These are not sums over the runs.
_STANDING = (
    *("nodes", "height", "refuted", "flow_limit", "seconds_left"),
    *("queries", "answered", "models", "candidates", "subset", "needed"),
)


class Statistics:
    """The sums of what its actors report, and the time for which it has had cores."""

    def __init__(self, earlier: Stats) -> None:
        self.sums = dict(earlier)
        self._started: float | None = None  # While its clock runs.
        self._cpu_at_start = 0.0  # The daemon's.
        self._is_running = self.is_held = False

    @property
    def seconds(self) -> float:
        running = 0 if self._started is None else time.monotonic() - self._started
        return self.sums["wall_s"] + running

    def set_clock(self, is_running: bool) -> None:
        now, cpu = time.monotonic(), time.process_time()
        if self._started is not None:
            self.sums["wall_s"] += now - self._started
            self.sums["supervisor_s"] += cpu - self._cpu_at_start
        self._is_running = is_running
        self._started = now if is_running and not self.is_held else None
        self._cpu_at_start = cpu

    def hold_clock(self, is_held: bool) -> None:
        """Let no time count, even though the job has cores."""
        self.is_held = is_held
        self.set_clock(self._is_running)

    def note(self, report: WorkReport) -> None:
        sums = self.sums
        for name, amount in report.counts.items():
            sums[name] = sums.get(name, 0) + amount
        if (fewest := report.levels.get("unsatisfied")) is not None:
            sums["fewest_unsatisfied"] = min(fewest, sums["fewest_unsatisfied"] or fewest)

    def stats(self, of_search: Stats) -> Stats:
        self.set_clock(self._is_running)
        stats = dict(self.sums)
        for name, value in of_search.items():
            if isinstance(value, list):
                stats[name] = list(map(sum, zip_longest(stats[name], value, fillvalue=0)))
            else:
                stats[name] = value if name in _STANDING else stats.get(name, 0) + value
        stats["cpu_ratio"] = stats["cpu_s"] / max(stats["wall_s"], 0.001)
        for name in FRACTIONS:
            stats[name] = round(stats[name], 6 if name == "refuted" else 3)
        return stats
