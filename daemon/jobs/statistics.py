"""A job's statistics and its clock, carried on from its earlier runs."""

import time
from itertools import zip_longest

from ...protocol.messages.jobs import FRACTIONS, Stats
from ...protocol.messages.tasks import Effort

# These are not sums over the runs.
_STANDING = (
    *("nodes", "height", "refuted", "flow_limit", "seconds_left"),
    *("queries", "answered", "models"),
)


class Tally:
    def __init__(self, earlier: Stats) -> None:
        self.sums = dict(earlier)
        self._since: tuple[float, float] | None = None  # The clock and the daemon's CPU time.
        self._is_running = self.is_held = False

    @property
    def seconds(self) -> float:
        return self.sums["wall_s"] + (time.monotonic() - self._since[0] if self._since else 0)

    def set_clock(self, is_running: bool) -> None:
        now = time.monotonic(), time.process_time()
        if self._since:
            self.sums["wall_s"] += now[0] - self._since[0]
            self.sums["supervisor_s"] += now[1] - self._since[1]
        self._is_running = is_running
        self._since = now if is_running and not self.is_held else None

    def hold_clock(self, is_held: bool) -> None:
        """While it is held, time does not count even though the job has cores."""
        self.is_held = is_held
        self.set_clock(self._is_running)

    def note(self, effort: Effort) -> None:
        sums, fewest = self.sums, effort.levels.get("unsatisfied")
        for name, amount in effort.counts.items():
            sums[name] += amount
        if fewest is not None:
            sums["fewest_unsatisfied"] = min(fewest, sums["fewest_unsatisfied"] or fewest)

    def stats(self, of_search: Stats) -> Stats:
        self.set_clock(self._is_running)
        stats = dict(self.sums)
        for name, value in of_search.items():
            if isinstance(value, list):
                stats[name] = list(map(sum, zip_longest(stats[name], value, fillvalue=0)))
            else:
                stats[name] = value if name in _STANDING else stats[name] + value
        stats["cpu_ratio"] = stats["cpu_s"] / max(stats["wall_s"], 0.001)
        for name in FRACTIONS:
            stats[name] = round(stats[name], 6 if name == "refuted" else 3)
        return stats
