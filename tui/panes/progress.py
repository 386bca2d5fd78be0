"""How the chosen job stands: its summary, its figures, and a plot of one of them."""

from rich.segment import Segment

from ...protocol.figures import figure_named
from ...protocol.messages import jobs
from ...protocol.text import count, many_done, printable
from .. import phrases
from ..charts import bar, plot
from ..job_view import JobView
from ..lines import Line, labelled, left, right
from ..model import Model
from ..numbers import percent, short, show_figure, show_time
from ..palette import ACCENT, BOLD, MUTED, PLAIN, WARNING, style_of
from .base import Pane, Rows

_LABEL = 11
_WIDEST_BAR = 60


def _refuted(job_view: JobView, width: int) -> Line:
    stats, label = job_view.report.stats, left("refuted", _LABEL, MUTED)
    if not job_view.is_tree:
        return [label, Segment(f"not measured: a {job_view.method} does not split", MUTED)]
    figure = f" {percent(stats['refuted'])} of the space"
    room = min(width - _LABEL - len(" 99.9% of the space"), _WIDEST_BAR)
    return [label, *bar(stats["refuted"], room, style_of("refuted")), Segment(figure, PLAIN)]


def _time(job_view: JobView) -> str:
    spent, limit = job_view.report.stats["wall_s"], job_view.head.settings.get("time_limit")
    allowed = f" of {show_time(float(limit))}" if limit is not None else ""
    return f"{show_time(spent)}{allowed}, as a {phrases.method(job_view)}"


def _work(job_view: JobView) -> str:
    stats, limit = job_view.report.stats, job_view.head.settings.get("conflict_limit")
    allowed = f" of {short(int(limit))}" if limit is not None else ""
    parts = [f"{short(stats['conflicts'])}{allowed} conflicts"] * (job_view.method != "walk")
    parts += [f"{short(stats['flips'])} flips"] * bool(stats["flips"] or not parts)
    parts += [f"{short(stats['exported'])} clauses shared"] * bool(stats["exported"])
    parts += many_done(stats)
    return ", ".join(parts + [count(stats["nodes"], "node")] * bool(stats["splits"]))


class ProgressPane(Pane):
    def captions(self) -> tuple[str, str]:
        if not (job_view := self.model.job_view):
            return "Progress", ""
        report = job_view.report
        return f"Job {report.job}: {phrases.file_name(report)}", printable(report.label)

    def draw(self, width: int, height: int) -> list[Line]:
        if not (job_view := self.model.job_view):
            return []
        report, mark = job_view.report, phrases.job_mark(job_view.report)
        lines = labelled("", phrases.standing(report), width, _LABEL)
        lines[0][0] = left(f"{mark.symbol} {mark.word}", _LABEL, style_of(mark.word) + BOLD)
        if report.stats["nodes"] and report.state != jobs.FAILED:
            lines += self._search(job_view, width)
        for warning in report.warnings or ():
            lines += labelled("warning", printable(warning), width, _LABEL, WARNING)
        return lines

    def _search(self, job_view: JobView, width: int) -> list[Line]:
        report, lines = job_view.report, []

        def add(label: str, text: str, is_known: bool = True) -> None:
            lines.append([left(label, _LABEL, MUTED), Segment(text, PLAIN if is_known else MUTED)])

        add("time", _time(job_view))
        if job_view.choices:
            lines += labelled("chosen", f"since {job_view.choices[-1].reason}", width, _LABEL)
        if is_open := report.answer not in ("SAT", "UNSAT"):
            lines += [] if job_view.method == "walk" else [_refuted(job_view, width)]
        if is_open and (fewest := report.stats["fewest_unsatisfied"]):
            add("best", f"{count(fewest, 'clause')} unsatisfied")
        if report.state not in jobs.ENDED:
            add("time left", phrases.time_left(job_view), bool(job_view.head.forecast))
        if is_open and "variables" in job_view.head.series:
            counts = job_view.curve("variables").values
            add("variables", f"{counts[-1]:,.0f} left, from {max(counts):,.0f}")
        add("work", _work(job_view))
        return lines


class FiguresPane(Rows):
    """Whatever figures the job has, so a new strategy needs no pane of its own."""

    headings = 0
    EMPTY = "No figures were recorded for this job."

    _picked: str | None = None
    _names: list[str]

    @property
    def figure(self) -> str | None:
        """Until the user picks one, the first that has something to show."""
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
        self.post_message(self.Moved())

    def row(self, index: int, width: int) -> Line:
        assert self.model.job_view
        value = self.model.job_view.latest(name := self._names[index])
        text = "" if value is None else show_figure(name, value)
        return [left(figure_named(name).title, width - 6), right(text, 6, BOLD)]


class FigurePlot(Pane):
    def __init__(self, model: Model, figures: FiguresPane) -> None:
        super().__init__(model)
        self._figures = figures

    def captions(self) -> tuple[str, str]:
        return figure_named(self._figures.figure or "plot").caption, ""

    def draw(self, width: int, height: int) -> list[Line]:
        if not (job_view := self.model.job_view) or not (figure := self._figures.figure):
            return self.notice(self._figures.empty_text(), width, height)
        return plot(figure, [(job_view.curve(figure), ACCENT)], width, height, from_zero=True)
