"""A row for each core, with a column for each figure that some core reports."""

from itertools import islice
from math import ceil

from rich.segment import Segment

from ...protocol.figures import figure_named, in_showing_order
from ...protocol.messages.views import Core, unpacked
from ...protocol.text import printable
from ..charts import plot, sparkline
from ..job_view import Curve
from ..lines import Line, left, right, width_of
from ..numbers import short, show_figure
from ..palette import ACCENT, BOLD, FAINT, MUTED, PLAIN, WARNING, style_of
from .base import Pane, Rows

_USUAL_PACE = "conflicts"
_ONLY_IF_ROOMY = {"node_variables", "trail"}
_ROLE, _ACTIVITY, _HOST = 8, 11, 12
_LEAST_TREND, _MOST_TREND = 4, 100
_ROOMY = 110
_HERE = "here"
_TILE, _WIDEST_TILE = 9, 26
_SYMBOLS = {"searching": "●", "walking": "●", "splitting": "◆", "cutting": "◆", "idle": "·"}
_LEGEND = "● searching  ◆ splitting  · idle  ○ other; and "


class CoresPane(Rows):
    """The cores. Those that would need more than `most_lines` become tiles, several to a line."""

    most_lines: int | None = None

    @property
    def core(self) -> Core | None:
        return next(islice(self.model.cores.values(), self.cursor, None), None)

    def prepare(self, width: int) -> int:
        self._cores = cores = list(self.model.cores.values())
        self._trends = [unpacked(core.trend) for core in cores]
        self._tops: dict[str, float] = {}  # By pace.
        for core, trend in zip(cores, self._trends, strict=True):
            self._tops[core.pace] = max((self._tops.get(core.pace, 0), *trend))
        paces = sorted(filter(None, self._tops))
        self._pace = paces[0] if paces and _USUAL_PACE not in paces else _USUAL_PACE
        self._number = len(str(max(self.model.cores, default=0)))
        self._per_line = 1
        self._plan_columns(width)
        if self.most_lines and len(cores) > self.most_lines:
            needed = ceil(len(cores) / self.most_lines)
            self._per_line = max(min(max(needed, width // _WIDEST_TILE), width // _TILE), 1)
        self.headings = int(self._per_line == 1)
        return ceil(len(cores) / self._per_line)

    def captions(self) -> tuple[str, str]:
        busy = sum(core.job is not None for core in self._cores)
        hint = _LEGEND + figure_named(self._pace).title if self._per_line > 1 else ""
        remote = sum(bool(core.host) for core in self._cores)
        more = f", {remote} remote" if remote else ""
        return f"Cores: {busy} of {len(self._cores)} at work{more}", hint

    def _plan_columns(self, width: int) -> None:
        reported = {name for core in self._cores for name in core.figures}
        if reported <= {"memory"}:  # So that the columns stay put while the cores rest.
            reported = {"node_variables", "lbd", "learnts", "imported", "exported", "memory"}
        # The pace has its own place, and the variables are the job's.
        reported -= {self._pace, "variables"}
        if width < _ROOMY:
            reported -= _ONLY_IF_ROOMY
        self._gap = gap = 3 if width >= _ROOMY else 1
        names = in_showing_order(reported)
        self._widths = {name: max(len(figure_named(name).heading), 4) + gap for name in names}
        self._job = gap + max(3, *(len(str(core.job or "")) for core in self._cores), 0)
        self._node = gap + max(4, *(len(str(core.node or "")) for core in self._cores), 0)
        self._host = min(max((len(core.host) for core in self._cores), default=0), _HOST)
        self._trend = 0
        rest = width - width_of(self.heading(width))
        self._trend = min(rest, _MOST_TREND) if rest >= _LEAST_TREND else 0

    def _lead(self, core: object, job: object, node: object, role: str, host: str) -> Line:
        gap = Segment(" " * self._gap, PLAIN)
        number = 4 if self._gap > 1 else self._number
        cells = (right(core, number), right(job, self._job), right(node, self._node))
        place = [left(printable(host), max(self._host, len(_HERE))), gap] if self._host else []
        return [*cells, gap, *place, left(role, _ROLE), gap]

    def heading(self, width: int) -> Line:
        line = [
            *self._lead("CORE" if self._gap > 1 else "#", "JOB", "NODE", "ROLE", "HOST"),
            left("DOING", _ACTIVITY - 1),
            right(f"{figure_named(self._pace).heading} ", 7),
            left("", self._trend),
            *(right(figure_named(name).heading, size) for name, size in self._widths.items()),
        ]
        return [Segment(segment.text, MUTED) for segment in line]

    def row(self, index: int, width: int) -> Line:
        if self._per_line > 1:
            places = range(len(self._cores))[index * self._per_line :][: self._per_line]
            return [part for place in places for part in self._tile(place, width // self._per_line)]
        core, trend = self._cores[index], self._trends[index]
        node = "" if core.node is None else core.node
        pace = core.figures.get(self._pace)
        line = [
            *self._lead(core.core, core.job or "", node, core.role, core.host or _HERE),
            left(core.activity, _ACTIVITY, style_of(core.activity)),
            right("" if pace is None else f"{short(pace)} ", 6, BOLD),
            Segment(sparkline(trend, self._trend, self._tops[core.pace]), style_of("searching")),
        ]
        return line + [self._figure(core, name, size) for name, size in self._widths.items()]

    def _figure(self, core: Core, name: str, size: int) -> Segment:
        if name not in core.figures:
            return right("·" if core.job else "", size, FAINT)
        style = WARNING if name == "limit" else PLAIN
        return right(show_figure(name, core.figures[name]), size, style)

    def _tile(self, place: int, width: int) -> Line:
        core, trend = self._cores[place], self._trends[place]
        style = style_of(core.activity)
        room = width - _TILE - self._number
        line = [
            right(core.core, self._number, MUTED),
            Segment(_SYMBOLS.get(core.activity, "○").center(3 if room > 0 else 1), style),
            left(short(trend[-1]) if trend else "", 5),
            Segment(sparkline(trend, room - 1, self._tops[core.pace]), style),
        ]
        return Segment.adjust_line_length(line, width, PLAIN)


class PacePlot(Pane):
    """The recent pace of the core under the cursor."""

    def captions(self) -> tuple[str, str]:
        if not (core := self.screen.query_one(CoresPane).core):
            return "", ""
        title = figure_named(core.pace or _USUAL_PACE).title
        place = f" on {printable(core.host)}" if core.host else ""
        return f"Core {core.core}{place}: {title}", "↑↓ picks the core"

    def draw(self, width: int, height: int) -> list[Line]:
        if not (core := self.screen.query_one(CoresPane).core) or not core.trend:
            return self.notice("This core is not searching.", width, height)
        curve = Curve(unpacked(core.times), unpacked(core.trend))
        return plot(core.pace, [(curve, ACCENT)], width, height, from_zero=True)
