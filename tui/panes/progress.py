"""How the chosen job stands: its summary, its figures, and a plot of one of them."""

from rich.segment import Segment

from ...protocol import jobs
from ...protocol.figures import figure_named
from ...protocol.text import count, many_done, printable
from .. import phrases
from ..charts import bar, plot
from ..lines import Line, labelled, left, right
from ..model import Model
from ..numbers import percent, short, show_figure, show_time
from ..palette import ACCENT, BOLD, MUTED, PLAIN, WARNING, style_of
from ..story import JobStory
from .base import Pane, Rows

_LABEL = 11
_WIDEST_BAR = 60


def _refuted(story: JobStory, width: int) -> Line:
    stats, label = story.report.stats, left("refuted", _LABEL, MUTED)
    if not story.is_tree:
        return [label, Segment(f"not measured: a {story.method} does not split", MUTED)]
    figure = f" {percent(stats['refuted'])} of the space"
    room = min(width - _LABEL - len(" 99.9% of the space"), _WIDEST_BAR)
    return [label, *bar(stats["refuted"], room, style_of("refuted")), Segment(figure, PLAIN)]


def _time(story: JobStory) -> str:
    spent, limit = story.report.stats["wall_s"], story.head.settings.get("time_limit")
    allowed = f" of {show_time(float(limit))}" if limit is not None else ""
    return f"{show_time(spent)}{allowed}, as a {phrases.method(story)}"


def _work(story: JobStory) -> str:
    stats, limit = story.report.stats, story.head.settings.get("conflict_limit")
    allowed = f" of {short(int(limit))}" if limit is not None else ""
    parts = [f"{short(stats['conflicts'])}{allowed} conflicts"] * (story.method != "walk")
    parts += [f"{short(stats['flips'])} flips"] * bool(stats["flips"] or not parts)
    parts += [f"{short(stats['exported'])} clauses shared"] * bool(stats["exported"])
    parts += many_done(stats)
    return ", ".join(parts + [count(stats["nodes"], "node")] * bool(stats["splits"]))


class ProgressPane(Pane):
    def captions(self) -> tuple[str, str]:
        if not (story := self.model.story):
            return "Progress", ""
        report = story.report
        return f"Job {report.job}: {phrases.file_name(report)}", printable(report.label)

    def draw(self, width: int, height: int) -> list[Line]:
        if not (story := self.model.story):
            return []
        report, mark = story.report, phrases.job_mark(story.report)
        lines = labelled("", phrases.standing(report), width, _LABEL)
        lines[0][0] = left(f"{mark.symbol} {mark.word}", _LABEL, style_of(mark.word) + BOLD)
        if report.stats["nodes"] and report.state != jobs.FAILED:
            lines += self._search(story, width)
        for warning in report.warnings or ():
            lines += labelled("warning", printable(warning), width, _LABEL, WARNING)
        return lines

    def _search(self, story: JobStory, width: int) -> list[Line]:
        report, lines = story.report, []

        def add(label: str, text: str, is_known: bool = True) -> None:
            lines.append([left(label, _LABEL, MUTED), Segment(text, PLAIN if is_known else MUTED)])

        add("time", _time(story))
        if story.choices:
            lines += labelled("chosen", f"since {story.choices[-1].reason}", width, _LABEL)
        if is_open := report.answer not in ("SAT", "UNSAT"):
            lines += [] if story.method == "walk" else [_refuted(story, width)]
        if is_open and (fewest := report.stats["fewest_unsatisfied"]):
            add("best", f"{count(fewest, 'clause')} unsatisfied")
        if report.state not in jobs.ENDED:
            add("time left", phrases.time_left(story), bool(story.head.forecast))
        if is_open and "variables" in story.head.series:
            counts = story.curve("variables").values
            add("variables", f"{counts[-1]:,.0f} left, from {max(counts):,.0f}")
        add("work", _work(story))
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
        if not (story := self.model.story) or not (names := story.figure_names()):
            return None
        if self._picked in names:
            return self._picked
        return next((name for name in names if story.latest(name)), names[0])

    def prepare(self, width: int) -> int:
        self._names = self.model.story.figure_names() if self.model.story else []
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
        assert self.model.story
        value = self.model.story.latest(name := self._names[index])
        text = "" if value is None else show_figure(name, value)
        return [left(figure_named(name).title, width - 6), right(text, 6, BOLD)]


class FigurePlot(Pane):
    def __init__(self, model: Model, figures: FiguresPane) -> None:
        super().__init__(model)
        self._figures = figures

    def captions(self) -> tuple[str, str]:
        return figure_named(self._figures.figure or "plot").caption, ""

    def draw(self, width: int, height: int) -> list[Line]:
        if not (story := self.model.story) or not (figure := self._figures.figure):
            return self.notice(self._figures.empty_text(), width, height)
        return plot(figure, [(story.curve(figure), ACCENT)], width, height, from_zero=True)
