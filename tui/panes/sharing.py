"""The size limit between each two cores, and how the limits into one of them have moved."""

from math import log2

from rich.segment import Segment

from ..charts import plot
from ..keys import in_order
from ..lines import Line, right
from ..palette import ACCENT, BOLD, FAINT, HEAT, MUTED, REVERSE
from ..phrases import why_no_flow
from .base import Pane, Rows

_CORNER = "from╲to"
_ROOMY_CELL = 6
_MOST_CURVES = 4


class GridPane(Rows):
    """The size limits, with a row for each sender and a column for each receiver."""

    BINDINGS = in_order({"left,h": "sideways(-1)", "right,l": "sideways(1)"})

    _column = 1
    _first_column = 0
    _cores: list[int]

    @property
    def receiver(self) -> int | None:
        cores = self.model.job_view.flow.cores if self.model.job_view else []
        return cores[min(self._column, len(cores) - 1)] if cores else None

    def empty_text(self) -> str:
        return why_no_flow(self.model.job_view) if self.model.job_view else ""

    def prepare(self, width: int) -> int:
        job_view = self.model.job_view
        self._cores = job_view.flow.cores if job_view else []
        if not job_view or not (size := len(self._cores)):
            return 0
        self._grid = job_view.flow_grid()
        room = width - len(_CORNER)
        widest = max(self._cores[-1], *map(max, self._grid))
        self._cell = _ROOMY_CELL if size * _ROOMY_CELL <= room else len(f"{widest:.0f}") + 1
        self._column = min(self._column, size - 1)
        fitting = max(room // self._cell, 1)
        first = min(max(self._first_column, self._column - fitting + 1), self._column)
        self._first_column = first = max(min(first, size - fitting), 0)
        self._columns = range(first, min(first + fitting, size))
        return size

    def captions(self) -> tuple[str, str]:
        title = "Sharing: the longest clause that may pass"
        if not self._cores:
            return "Sharing", ""
        if self.cursor == self._column:
            return title, "arrows pick a pair"
        pair = f"core {self._cores[self.cursor]} → core {self._cores[self._column]}"
        more = " · ←→ for more" if len(self._columns) < len(self._cores) else ""
        return title, f"{pair}: {self._grid[self.cursor][self._column]:.1f} literals{more}"

    def heading(self, width: int) -> Line:
        styles = {self._column: ACCENT + BOLD}
        cells = (right(self._cores[c], self._cell, styles.get(c, MUTED)) for c in self._columns)
        return [Segment(_CORNER, MUTED), *cells]

    def shows_cursor(self) -> bool:
        return False

    def row(self, index: int, width: int) -> Line:
        style = ACCENT + BOLD if index == self.cursor else MUTED
        sender = right(self._cores[index], len(_CORNER), style)
        return [sender, *(part for column in self._columns for part in self._limit(index, column))]

    def _limit(self, row: int, column: int) -> Line:
        limit = self._grid[row][column]
        decimals = 1 if self._cell == _ROOMY_CELL else 0
        heat = HEAT[min(int(log2(max(limit, 1))), len(HEAT) - 1)]
        text, style = ("·", FAINT) if row == column else (f"{limit:.{decimals}f}", heat)
        if (row, column) == (self.cursor, self._column) and self.has_focus:
            style += REVERSE
        return [right("", self._cell - len(text)), Segment(text, style)]

    def action_sideways(self, step: int) -> None:
        self._column = max(self._column + step, 0)
        self.post_message(self.Moved())


class FlowPlot(Pane):
    """The mean limit into one core. AIMD moves those together, so it keeps the saw-tooth."""

    def captions(self) -> tuple[str, str]:
        receiver = self.screen.query_one(GridPane).receiver
        if receiver is None or not (job_view := self.model.job_view):
            return "Limits over time", ""
        others = "grey: the other cores" if len(job_view.flow.cores) <= _MOST_CURVES else ""
        return f"Mean limit into core {receiver}, under {job_view.head.settings['flow']}", others

    def draw(self, width: int, height: int) -> list[Line]:
        receiver = self.screen.query_one(GridPane).receiver
        if receiver is None or not (job_view := self.model.job_view):
            return []
        cores = job_view.flow.cores if len(job_view.flow.cores) <= _MOST_CURVES else []
        styles = {core: FAINT for core in cores if core != receiver and not self.app.no_color}
        styles[receiver] = ACCENT
        curves = [(job_view.flow_curve(core, is_recent=True), styles[core]) for core in styles]
        return plot("flow", curves, width, height, from_zero=False)
