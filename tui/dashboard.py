"""The one screen: which panes each view shows, and the keys that move between them."""

from textual.app import ComposeResult
from textual.containers import Container
from textual.screen import Screen

from .keys import in_order
from .model import CONNECTED, ViewModel
from .panes.bars import Banner, KeyBar, TopBar
from .panes.base import Pane, Rows
from .panes.cores import CoresPane, PacePlot
from .panes.jobs import JobsPane
from .panes.log import LogPane
from .panes.progress import FigurePlot, FiguresPane, ProgressPane
from .panes.sharing import FlowPlot, GridPane
from .panes.tree import NodePane, TreePane

# Each has a class in dashboard.tcss. The pane named here gets the keys.
VIEWS: dict[str, type[Rows]] = {
    "overview": JobsPane,
    "cores": CoresPane,
    "tree": TreePane,
    "sharing": GridPane,
    "progress": FiguresPane,
    "jobs": JobsPane,
    "log": LogPane,
}
_WIDE, _TALL = 120, 36
_PLOT_ROOM = 13  # With the bars and borders.


class Dashboard(Screen[None]):
    """Holds all panes. Its CSS classes say which of them the view and the size show."""

    AUTO_FOCUS = ""
    BINDINGS = in_order(
        {
            **{str(number): f"show('{view}')" for number, view in enumerate(VIEWS, 1)},
            "tab": "app.focus_next",
            "shift+tab": "app.focus_previous",
            "escape": "show('overview')",
            "s": "app.submit",
            "p": "app.pause",
            "r": "app.resume",
            "c": "app.cancel",
            "plus,equals_sign": "app.shift_priority(1)",
            "minus": "app.shift_priority(-1)",
            "m": "app.save_model",
            "w": "app.write_report",
            "d": "app.start_daemon",
            "left_square_bracket": "app.step_job(-1)",
            "right_square_bracket": "app.step_job(1)",
            "question_mark,f1": "app.help",
            "q": "app.quit",
        }
    )

    def __init__(self, model: ViewModel) -> None:
        super().__init__()
        self._model = model
        self._view = "overview"
        self._layout_classes: set[str] = set()
        self._panes: list[Pane] = []

    def compose(self) -> ComposeResult:
        model = self._model
        yield TopBar(model, VIEWS)
        yield Banner(model)
        with Container(id="progress-row"):
            yield ProgressPane(model)
            with Container(id="figures-box"):
                yield FiguresPane(model)
                yield FigurePlot(model)
        yield CoresPane(model)
        yield PacePlot(model)
        with Container(id="search-row"):
            with Container(id="tree-box"):
                yield TreePane(model)
                yield NodePane(model)
            with Container(id="sharing-box"):
                yield GridPane(model)
                yield FlowPlot(model)
        with Container(id="jobs-row"):
            yield JobsPane(model)
            yield LogPane(model)
        yield KeyBar(model)

    def on_mount(self) -> None:
        self._panes = list(self.query(Pane))
        self.redraw()

    def on_resize(self) -> None:
        self.redraw()

    def action_show(self, view: str) -> None:
        self._view = view
        self.redraw()

    def redraw(self) -> None:
        if not self._panes:
            return
        self._arrange()
        for sized_by_rows in (CoresPane, GridPane):  # So that they appear at their full height.
            self.query_one(sized_by_rows).catch_up()
        for pane in self._panes:
            pane.redraw()

    def _arrange(self) -> None:
        model = self._model
        width, height = self.app.size
        classes = {"wide" if width >= _WIDE else "narrow"}
        classes.add("large" if width >= _WIDE and height >= _TALL else "small")
        if model.link != CONNECTED:
            classes.add("offline")
        elif not model.jobs and self._view not in ("cores", "log"):
            classes.add("no-jobs")
        else:
            classes.add(self._view)
        if len(model.cores) <= height - _PLOT_ROOM:
            classes.add("few-cores")
        self.query_one(TopBar).view = self._view
        has_all_lines = "cores" in classes
        self.query_one(CoresPane).most_lines = None if has_all_lines else max(height // 6, 8)
        if classes != self._layout_classes:
            self.update_classes({name: name in classes for name in classes | self._layout_classes})
            self._layout_classes = classes
            self.set_focus(self.query_one(VIEWS[self._view]) if self._view in classes else None)
