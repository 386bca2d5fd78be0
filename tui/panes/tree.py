"""The partition tree, and the node under its cursor."""

from rich.segment import Segment
from rich.style import Style
from textual import events

from ...protocol.messages import views
from ...protocol.messages.views import NodeView
from ...protocol.text import count
from .. import phrases
from ..job_view import JobView
from ..keys import in_order
from ..lines import Line, cut, labelled, left, right
from ..model import ViewModel
from ..numbers import percent, short, show_time
from ..palette import BOLD, FAINT, MUTED, PLAIN, WARNING, style_of
from .base import Pane, Rows

_STATE, _CORES, _SHARE, _CONFLICTS = 10, 6, 6, 6
_FIGURES = _STATE + _CORES + _SHARE + _CONFLICTS
_NAME_ROOM = 16  # For a node's number and first constraints, however deep it is.
_LABEL = 12
_SMALL_TREE = 25


def _core_list(cores: list[views.Core]) -> str:
    numbers = ",".join(str(core.core) for core in cores)
    return numbers if len(numbers) < _CORES else f"{cores[0].core}+{len(cores) - 1}"


class TreePane(Rows):
    """A row for each node. In a large tree, the folds that the user has not set follow the work."""

    BINDINGS = in_order({"enter,space": "toggle_fold", "left,h": "fold", "right,l": "unfold"})
    EMPTY = "No tree was recorded for this job."

    def __init__(self, model: ViewModel) -> None:
        super().__init__(model)
        self._job: int | None = None
        self._picked = 0
        self._is_open: dict[int, bool] = {}  # As the user left them.
        self._rows: list[int] = []
        self._source: object = None
        self._in_focus: set[int] = set()  # The nodes above those with a core or the model.

    @property
    def node(self) -> NodeView | None:
        job_view = self.model.job_view
        if not job_view or job_view.head.job != self._job:
            return None
        return job_view.nodes.get(self._picked)

    def prepare(self, width: int) -> int:
        if not (job_view := self.model.job_view):
            return 0
        self._job_view = job_view
        self._cores = self.model.cores_by_node()
        if job_view.head.job != self._job:
            self._job = job_view.head.job
            self._picked = 0
            self._is_open = {}
        source = (job_view, job_view.tree_version, set(self._cores))
        if source != self._source:
            self._source = source
            self._list_rows(job_view)
        return len(self._rows)

    def _list_rows(self, job_view: JobView) -> None:
        def above(number: int) -> list[int]:
            path = job_view.path_to(job_view.nodes[number]) if number in job_view.nodes else []
            return [node.id for node in path[:-1]]

        models = (node.id for node in job_view.nodes.values() if node.state == views.SATISFIED)
        self._in_focus = {step for number in (*self._cores, *models) for step in above(number)}
        if self._picked not in job_view.nodes and not job_view.head.has_more:
            self._picked = 0
        self._is_open |= dict.fromkeys(above(self._picked), True)
        self._rows = [node.id for node in job_view.walk(self._is_unfolded)]
        self.cursor = self._rows.index(self._picked) if self._picked in job_view.nodes else 0

    def captions(self) -> tuple[str, str]:
        job_view = self.model.job_view
        if not job_view or not job_view.nodes:
            return "Tree", ""
        if not job_view.is_tree:
            advice = "; --mode tree splits it" if job_view.method == "portfolio" else ""
            return "Tree", f"a {job_view.method} has only a root{advice}"
        nodes = count(job_view.report.stats["nodes"], "node")
        return f"Tree: {nodes}", "←→ fold and unfold" if self.has_focus else ""

    def shows_cursor(self) -> bool:
        return True

    def on_cursor_moved(self) -> None:
        self._picked = self._rows[self.cursor]

    def heading(self, width: int) -> Line:
        figures = f"{'STATE':<{_STATE}}{'CORE':>{_CORES - 1}} {'SPACE':>{_SHARE}}"
        name = left("NODE and constraints", width - _FIGURES, MUTED)
        return [name, Segment(figures, MUTED), right("CONF", _CONFLICTS, MUTED)]

    def row(self, index: int, width: int) -> Line:
        node = self._job_view.nodes[self._rows[index]]
        cores = [] if node.closed is not None else self._cores.get(node.id, [])
        mark = phrases.node_mark(node, cores)
        style = style_of(mark.word)
        room = width - _FIGURES - 1
        if node.id in self._job_view.children:
            fold = "▾" if self._is_unfolded(node) else "▸"
        else:
            fold = "─" if node.depth else " "
        name = [
            Segment(self._guides(node, max((room - _NAME_ROOM) // 2, 2)), FAINT),
            Segment(fold, MUTED),
            Segment(f"{mark.symbol} {node.id}", style + BOLD),
            Segment(f" {phrases.constraints(node)}", MUTED if node.closed is not None else PLAIN),
        ]
        conflicts = (node.counts or {}).get("conflicts")
        return [
            *Segment.adjust_line_length(cut(name, room), room + 1, PLAIN),
            left(mark.word, _STATE, style),
            right(f"{_core_list(cores)} ", _CORES),
            right(percent(node.share), _SHARE, MUTED),
            right(short(conflicts) if conflicts else "", _CONFLICTS),
        ]

    def _guides(self, node: NodeView, most: int) -> str:
        guides = ""
        step = node
        while step.parent is not None:
            if len(guides) >= 2 * most:
                return f" …{guides[1:]}"
            usual, last = ("├─", "└─") if step is node else ("│ ", "  ")
            is_last = self._job_view.children[step.parent][-1] == step.id
            guides = (last if is_last else usual) + guides
            step = self._job_view.nodes[step.parent]
        return f" {guides[:-1]}" if guides else ""

    def _is_unfolded(self, node: NodeView) -> bool:
        is_small = len(self._job_view.nodes) <= _SMALL_TREE
        return self._is_open.get(node.id, is_small or not node.depth or node.id in self._in_focus)

    def _set_fold(self, node: NodeView, is_open: bool) -> None:
        self._is_open[node.id] = is_open
        self._source = None
        self.redraw()

    def action_toggle_fold(self) -> None:
        self.catch_up()
        if node := self.node:
            self._set_fold(node, not self._is_unfolded(node))

    def action_unfold(self) -> None:
        self.catch_up()
        if node := self.node:
            self._set_fold(node, True)

    def action_fold(self) -> None:
        """Fold the node, or go up if there is nothing to fold."""
        self.catch_up()
        if not (node := self.node):
            return
        if node.id in self._job_view.children and self._is_unfolded(node):
            self._set_fold(node, False)
        elif node.parent is not None:
            self.move_to(self._rows.index(node.parent))

    def on_click(self, event: events.Click) -> None:
        if event.chain > 1:
            self.action_toggle_fold()


class NodePane(Pane):
    """The state, effort and constraints of the node under the cursor."""

    def captions(self) -> tuple[str, str]:
        node = self.screen.query_one(TreePane).node
        return f"Node {node.id}" if node else "Node", ""

    def draw(self, width: int, height: int) -> list[Line]:
        node = self.screen.query_one(TreePane).node
        if not node or not (job_view := self.model.job_view):
            return []
        cores = [] if node.closed is not None else self.model.cores_by_node().get(node.id, [])
        mark = phrases.node_mark(node, cores)
        since = f", at {show_time(node.closed)}" if node.closed is not None else ""
        state = left(f"{mark.symbol} {mark.word}", _LABEL, style_of(mark.word) + BOLD)
        lines = [[state, Segment(mark.meaning + since, PLAIN)]]

        def add(label: str, text: str, style: Style = PLAIN) -> None:
            lines.extend(labelled(label, text, width, _LABEL, style))

        add("place", self._place(job_view, node))
        add("effort", phrases.effort(node))
        if limits := [core.figures["limit"] for core in cores if "limit" in core.figures]:
            add("limit", self._limit(job_view, node, limits), WARNING)
        add("adds" if node.depth else "holds", phrases.constraints(node))
        for above in job_view.path_to(node)[-2:0:-1][:height]:
            add(f"from {above.id}", phrases.constraints(above))
        return lines

    @staticmethod
    def _place(job_view: JobView, node: NodeView) -> str:
        parts = [f"level {node.depth}", f"{percent(node.share)} of the space"]
        if children := len(job_view.children.get(node.id, ())):
            parts.append(f"{children} {'child' if children == 1 else 'children'}")
        if node.hidden:
            parts.append(f"{count(node.hidden, 'closed node')} not kept")
        return ", ".join(parts)

    @staticmethod
    def _limit(job_view: JobView, node: NodeView, limits: list[float]) -> str:
        children = (job_view.nodes[child] for child in job_view.children.get(node.id, ()))
        has_only_child = node.depth and sum(child.closed is None for child in children) == 1
        reason = ", since it has an only child" if has_only_child else ""
        return f"it stops after {min(limits):,.0f} more conflicts{reason}"
