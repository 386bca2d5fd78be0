"""The queue and the history. Its cursor is the job that all other panes show."""

import time

from rich.segment import Segment

from ...protocol.text import calls_done, count, printable
from ..lines import Line, left, right
from ..numbers import show_time
from ..palette import MUTED, PLAIN, style_of
from ..phrases import file_name, job_mark
from .base import Rows

_STATE, _TIME, _CORES, _PRIORITY, _DATE = 13, 6, 7, 6, 13
_WITH_DATE = 100


class JobsPane(Rows):
    """A row for each job."""

    EMPTY = "No jobs."

    def prepare(self, width: int) -> int:
        model = self.model
        self._digits = max(len(str(max(model.jobs, default=0))), 2)
        self._date = _DATE if width >= _WITH_DATE else 0
        if model.job and model.order[self.cursor : self.cursor + 1] != [model.chosen]:
            self.cursor = model.order.index(model.chosen or 0)
        return len(model.order)

    def captions(self) -> tuple[str, str]:
        return "Jobs", count(len(self.model.order), "job") if self.model.order else ""

    def shows_cursor(self) -> bool:
        return self.model.job is not None

    def on_cursor_moved(self) -> None:
        self.model.pick(self.model.order[self.cursor])

    def heading(self, width: int) -> Line:
        figures = f"{'TIME':>{_TIME}}{'CORES':>{_CORES}}{'PRIO':>{_PRIORITY}}"
        date = "SUBMITTED".ljust(self._date) if self._date else ""
        text = f"{'ID':>{self._digits}}  {'STATE':<{_STATE - 1}}{figures}  {date}FILE and label"
        return [Segment(text, MUTED)]

    def row(self, index: int, width: int) -> Line:
        report = self.model.jobs[self.model.order[index]]
        mark = job_mark(report)
        date = time.strftime("%m-%d %H:%M", time.localtime(report.submitted))
        return [
            right(report.job, self._digits),
            left(f"  {mark.symbol} {mark.word}", _STATE + 1, style_of(mark.word)),
            right(show_time(report.stats["wall_s"]) if report.stats["nodes"] else "", _TIME),
            right(report.cores or "", _CORES),
            right(report.priority, _PRIORITY, PLAIN if report.priority else MUTED),
            Segment(f"  {date}  " if self._date else "  ", MUTED),
            Segment(file_name(report) + calls_done(report.stats), PLAIN),
            Segment(f"  {printable(report.label)}" if report.label else "", MUTED),
        ]
