"""The partition tree, and the node under its cursor."""

from rich.segment import Segment
from textual import events

from ...protocol.messages import views
from ...protocol.messages.views import NodeView
from ...protocol.text import count
from .. import phrases
from ..job_view import JobView
from ..keys import in_order
from ..lines import Line, cut, labelled, left, right
from ..model import Model
from ..numbers import percent, short, show_time
from ..palette import BOLD, FAINT, MUTED, PLAIN, WARNING, style_of
from .base import Pane, Rows

_STATE, _CORES, _SHARE, _CONFLICTS = 10, 6, 6, 6
_FIGURES = _STATE + _CORES + _SHARE + _CONFLICTS
_NAME_ROOM = 16  # For a node's number and first constraints, however deep it is.
_LABEL = 10
_SMALL_TREE = 25


def _core_list(cores: list[views.Core]) -> str:
    numbers = ",".join(str(core.core) for core in cores)
    return numbers if len(numbers) < _CORES else f"{cores[0].core}+{len(cores) - 1}"


class TreePane(Rows):
    """What the user has not folded or unfolded follows the work, once the tree is large."""

    BINDINGS = in_order({"enter,space": "toggle_fold", "left,h": "fold", "right,l": "unfold"})
    EMPTY = "No tree was recorded for this job."

    def __init__(self, model: Model) -> None:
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
        return (
            job_view.nodes.get(self._picked)
            if job_view and job_view.head.job == self._job
            else None
        )

    def prepare(self, width: int) -> int:
        if not (job_view := self.model.job_view):
            return 0
        self._job_view, self._cores = job_view, self.model.cores_by_node()
        if job_view.head.job != self._job:
            self._job, self._picked, self._is_open = job_view.head.job, 0, {}
        if self._source != (source := (job_view, job_view.shape, set(self._cores))):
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
            advice = "; --mode tree splits it" * (job_view.method == "portfolio")
            return "Tree", f"a {job_view.method} has only a root{advice}"
        nodes = count(job_view.report.stats["nodes"], "node")
        return f"Tree: {nodes}", "←→ fold and unfold" if self.has_focus else ""

    def shows_cursor(self) -> bool:
        return True

    def on_cursor_moved(self) -> None:
        self._picked = self._rows[self.cursor]
        self.post_message(self.Moved())

    def heading(self, width: int) -> Line:
        figures = f"{'STATE':<{_STATE}}{'CORE':>{_CORES - 1}} {'SPACE':>{_SHARE}}"
        name = left("NODE and constraints", width - _FIGURES, MUTED)
        return [name, Segment(figures, MUTED), right("CONF", _CONFLICTS, MUTED)]

    def row(self, index: int, width: int) -> Line:
        node = self._job_view.nodes[self._rows[index]]
        cores = [] if node.closed is not None else self._cores.get(node.id, [])
        mark, room = phrases.node_mark(node, cores), width - _FIGURES - 1
        style = style_of(mark.word)
        fold = "▾" if self._is_unfolded(node) else "▸"
        name = [
            Segment(self._guides(node, max((room - _NAME_ROOM) // 2, 2)), FAINT),
            Segment(
                fold if node.id in self._job_view.children else "─" if node.depth else " ", MUTED
            ),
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
        job_view, guides, step = self._job_view, "", node
        while step.parent is not None:
            if len(guides) >= 2 * most:
                return f" …{guides[1:]}"
            is_last = job_view.children[step.parent][-1] == step.id
            guides = (("├─", "└─") if step is node else ("│ ", "  "))[is_last] + guides
            step = job_view.nodes[step.parent]
        return f" {guides[:-1]}" if guides else ""

    def _is_unfolded(self, node: NodeView) -> bool:
        is_small = len(self._job_view.nodes) <= _SMALL_TREE
        return self._is_open.get(node.id, is_small or not node.depth or node.id in self._in_focus)

    def _set_fold(self, node: NodeView, is_open: bool) -> None:
        self._is_open[node.id], self._source = is_open, None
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
        """Or go up, if there is nothing to fold."""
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
    def __init__(self, model: Model, tree: TreePane) -> None:
        super().__init__(model)
        self._tree = tree

    def captions(self) -> tuple[str, str]:
        return f"Node {node.id}" if (node := self._tree.node) else "Node", ""

    def draw(self, width: int, height: int) -> list[Line]:
        if not (job_view := self.model.job_view) or not (node := self._tree.node):
            return []
        cores = [] if node.closed is not None else self.model.cores_by_node().get(node.id, [])
        mark = phrases.node_mark(node, cores)
        since = f", at {show_time(node.closed)}" if node.closed is not None else ""
        state = left(f"{mark.symbol} {mark.word}", _LABEL + 2, style_of(mark.word) + BOLD)
        lines = [[state, Segment(mark.meaning + since, PLAIN)]]

        def add(label: str, text: str) -> None:
            lines.extend(labelled(label, text, width, _LABEL + 2))

        add("place", self._place(job_view, node))
        add("effort", phrases.effort(node))
        if limits := [core.figures["limit"] for core in cores if "limit" in core.figures]:
            lines += labelled(
                "limit", self._limit(job_view, node, limits), width, _LABEL + 2, WARNING
            )
        add("adds" if node.depth else "holds", phrases.constraints(node))
        for above in job_view.path_to(node)[-2:0:-1][:height]:
            add(f"from {above.id}", phrases.constraints(above))
        return lines

    @staticmethod
    def _place(job_view: JobView, node: NodeView) -> str:
        children = len(job_view.children.get(node.id, ()))
        parts = [f"level {node.depth}", f"{percent(node.share)} of the space"]
        parts += [f"{children} {'child' if children == 1 else 'children'}"] * bool(children)
        parts += [f"{count(node.hidden, 'closed node')} not kept"] * bool(node.hidden)
        return ", ".join(parts)

    @staticmethod
    def _limit(job_view: JobView, node: NodeView, limits: list[float]) -> str:
        children = (job_view.nodes[child] for child in job_view.children.get(node.id, ()))
        has_only_child = node.depth and sum(child.closed is None for child in children) == 1
        reason = ", since it has an only child" if has_only_child else ""
        return f"it stops after {min(limits):,.0f} more conflicts{reason}"
