"""How the chosen job stands: its summary, its figures, and a plot of one of them."""

from rich.segment import Segment
from rich.style import Style

from ...protocol.figures import figure_named, plotted_with
from ...protocol.messages import jobs
from ...protocol.structure import described
from ...protocol.text import bounds_of, count, many_done, printable
from .. import phrases
from ..charts import bar, plot
from ..job_view import JobView
from ..lines import Line, labelled, left, right
from ..numbers import percent, short, show_figure, show_time
from ..palette import ACCENT, BOLD, MUTED, PLAIN, WARNING, style_of
from .base import Pane, Rows

_LABEL = 11
_WIDEST_BAR = 60


def _line(label: str, text: str, style: Style = PLAIN) -> Line:
    return [left(label, _LABEL, MUTED), Segment(text, style)]


def _refuted(job_view: JobView, width: int) -> Line:
    if not job_view.is_tree:
        return _line("refuted", f"not measured: a {job_view.method} does not split", MUTED)
    share = job_view.report.stats["refuted"]
    label, figure = _line("refuted", f" {percent(share)} of the space")
    room = min(width - _LABEL - len(" 99.9% of the space"), _WIDEST_BAR)
    return [label, *bar(share, room, style_of("refuted")), figure]


def _time(job_view: JobView) -> str:
    limit = job_view.head.settings.get("time_limit")
    allowed = f" of {show_time(float(limit))}" if limit is not None else ""
    return f"{show_time(job_view.report.stats['wall_s'])}{allowed}, as a {phrases.method(job_view)}"


def _work(job_view: JobView) -> str:
    stats = job_view.report.stats
    limit = job_view.head.settings.get("conflict_limit")
    allowed = f" of {short(int(limit))}" if limit is not None else ""
    is_walk = job_view.method == "walk"
    applies = {
        f"{short(stats['conflicts'])}{allowed} conflicts": not is_walk,
        f"{short(stats['flips'])} flips": is_walk or stats["flips"],
        f"{short(stats['exported'])} clauses shared": stats["exported"],
        "".join(many_done(stats)): many_done(stats),
        count(stats["nodes"], "node"): stats["splits"],
    }
    return ", ".join(part for part, does_apply in applies.items() if does_apply)


class ProgressPane(Pane):
    """The chosen job's state, time and work."""

    def captions(self) -> tuple[str, str]:
        if not (job_view := self.model.job_view):
            return "Progress", ""
        report = job_view.report
        return f"Job {report.job}: {phrases.file_name(report)}", printable(report.label)

    def draw(self, width: int, height: int) -> list[Line]:
        if not (job_view := self.model.job_view):
            return []
        report = job_view.report
        mark = phrases.job_mark(report)
        lines = labelled("", phrases.state_detail(report), width, _LABEL)
        lines[0][0] = left(f"{mark.symbol} {mark.word}", _LABEL, style_of(mark.word) + BOLD)
        if report.stats["nodes"] and report.state != jobs.FAILED:
            lines += self._search(job_view, width)
        for warning in report.warnings or ():
            lines += labelled("warning", printable(warning), width, _LABEL, WARNING)
        return lines

    def _search(self, job_view: JobView, width: int) -> list[Line]:
        report = job_view.report
        is_session = job_view.method == "session"
        is_open = report.answer in (None, "UNKNOWN") and not is_session
        lines = [_line("time", _time(job_view))]
        if job_view.choices:
            lines += labelled("chosen", f"since {job_view.choices[-1].reason}", width, _LABEL)
        if found := described(report.stats):
            lines += labelled("structure", found, width, _LABEL)
        if report.lower_bound is not None:
            lines += labelled("bounds", bounds_of(report.cost, report.lower_bound), width, _LABEL)
        if is_open and job_view.method != "walk" and not job_view.is_anytime:
            lines.append(_refuted(job_view, width))
        if is_open and (fewest := report.stats["fewest_unsatisfied"]):
            lines.append(_line("best", f"{count(fewest, 'clause')} unsatisfied"))
        if report.state not in jobs.ENDED and not is_session:
            style = PLAIN if job_view.head.forecast else MUTED
            lines.append(_line("time left", phrases.time_left(job_view), style))
        if is_open and "variables" in job_view.head.series:
            counts = job_view.curve("variables").values
            lines.append(_line("variables", f"{counts[-1]:,.0f} left, from {max(counts):,.0f}"))
        return [*lines, _line("work", _work(job_view))]


class FiguresPane(Rows):
    """The latest value of each figure that the job has, known to the screen or not."""

    headings = 0
    EMPTY = "No figures were recorded for this job."

    _picked: str | None = None
    _names: list[str]

    @property
    def figure(self) -> str | None:
        """The figure to plot: until the user picks one, the first that has something to show."""
        if not (job_view := self.model.job_view) or not (names := job_view.figure_names()):
            return None
        if self._picked in names:
            return self._picked
        return next((name for name in names if job_view.latest(name)), names[0])

    def prepare(self, width: int) -> int:
        self._names = self.model.job_view.figure_names() if self.model.job_view else []
        self.cursor = self._names.index(figure) if (figure := self.figure) else 0
        return len(self._names)

    def captions(self) -> tuple[str, str]:
        return "Figures", "↑↓ picks the plot" if self.has_focus else ""

    def shows_cursor(self) -> bool:
        return True

    def on_cursor_moved(self) -> None:
        self._picked = self._names[self.cursor]

    def row(self, index: int, width: int) -> Line:
        assert self.model.job_view
        name = self._names[index]
        value = self.model.job_view.latest(name)
        text = "" if value is None else show_figure(name, value)
        return [left(figure_named(name).title, width - 6), right(text, 6, BOLD)]


class FigurePlot(Pane):
    """The figure under the cursor, over the job's whole run."""

    def captions(self) -> tuple[str, str]:
        return plotted_with(self.screen.query_one(FiguresPane).figure or "plot", ())[0], ""

    def draw(self, width: int, height: int) -> list[Line]:
        figures = self.screen.query_one(FiguresPane)
        if not (job_view := self.model.job_view) or not (figure := figures.figure):
            return self.notice(figures.empty_text(), width, height)
        names = plotted_with(figure, job_view.head.series)[1]
        curves = [(job_view.curve(name), ACCENT if name == figure else WARNING) for name in names]
        return plot(figure, curves, width, height, from_zero=True)
