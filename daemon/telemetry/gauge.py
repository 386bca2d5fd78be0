"""How one actor is doing, by its reports."""

from collections import Counter, deque
from statistics import fmean

from ...protocol.figures import figure_named
from ...protocol.messages.tasks import WorkReport
from ...protocol.messages.views import Figures

_TREND = 120
_SILENT_SAMPLES = 6  # After so many, for each second of its usual pause, its rates are 0.


def _of_whole_job(figures: Figures) -> Figures:
    return {name: x for name, x in figures.items() if figure_named(name).over_cores != "none"}


class Gauge:
    """One actor's latest figures, and the trend of its main rate."""

    def __init__(self) -> None:
        self.activity = ""
        self.node: int | None = None
        self.roams = False  # From node to node, with no new order.
        self.role = ""  # Unless it is its node's.
        self.pace = ""  # The name of its first rate.
        self.trend: deque[float] = deque(maxlen=_TREND)  # That rate, at each of the `times`.
        self.times: deque[float] = deque(maxlen=_TREND)
        self._rates: Figures = {}
        self._levels: Figures = {}
        self._memory: Figures = {}
        self._amounts: Counter[str] = Counter()  # Since the last sample.
        self._seconds = 0.0  # The actor's time for those amounts.
        self._patience = 0.0  # In samples, so that a daemon that lags blames no actor.

    @property
    def figures(self) -> Figures:
        return self._rates | self._levels | self._memory

    def begin(self, activity: str, node: int | None, role: str) -> None:
        """Note a new task. Until the next report, the figures stay that hold for any node."""
        self.activity = activity
        self.node = node
        self.role = role
        self._levels = _of_whole_job(self._levels)

    def note(self, report: WorkReport) -> None:
        self._amounts.update(report.amounts)
        self._seconds += report.seconds
        self._patience = _SILENT_SAMPLES * max(1, report.seconds)
        if report.node == self.node:
            self.activity = report.activity or self.activity
            self._levels = report.levels

    def sample(self, now: float, memory: int | None) -> None:
        self._patience -= 1
        if self._seconds:
            self._rates = {name: amount / self._seconds for name, amount in self._amounts.items()}
            self._amounts.clear()
            self._seconds = 0.0
        elif self._patience < 0:
            self._rates = dict.fromkeys(self._rates, 0.0)
        self._memory = {"memory": memory} if memory else self._memory
        self.pace = next(iter(self._rates), self.pace)
        if self.pace:
            self.times.append(now)
            self.trend.append(self._rates.get(self.pace, 0.0))


def combined(gauges: list[Gauge]) -> Figures:
    """The job's figures."""
    columns: dict[str, list[float]] = {}
    for gauge in gauges:
        for name, value in _of_whole_job(gauge.figures).items():
            columns.setdefault(name, []).append(value)
    ways = {"sum": sum, "mean": fmean, "least": min, "most": max}
    return {name: ways[figure_named(name).over_cores](v) for name, v in columns.items()}
