"""One job as the daemon has told it: its tree, its figures over time, and its sharing."""

from collections.abc import Callable, Iterator
from math import isnan
from typing import NamedTuple

from ..protocol.figures import in_showing_order
from ..protocol.messages import jobs, views
from ..protocol.messages.views import NodeView, unpacked
from ..protocol.messages.wire import Message

RECENT_SECONDS = 90  # So far back, the daemon keeps every sample.


class Curve(NamedTuple):
    """A figure's values over a job's running time."""

    times: list[float]
    values: list[float]


class MethodChoice(NamedTuple):
    """A method that the automatic mode chose, when, and why."""

    time: float
    method: str
    reason: str


def _curve(times: bytes, values: bytes, since: float = 0) -> Curve:
    pairs = zip(unpacked(times), unpacked(values), strict=True)
    known = [(time, value) for time, value in pairs if time >= since and not isnan(value)]
    return Curve([time for time, _ in known], [value for _, value in known])


class JobView:
    """The daemon's messages about one job, merged."""

    def __init__(self, report: jobs.Report, head: views.JobViewUpdate) -> None:
        self.report = report
        self.head = head
        self.flow = views.Flow([], b"", b"", {})
        self.nodes: dict[int, NodeView] = {}
        self.children: dict[int, list[int]] = {}
        self.lanes: list[views.Lane] = []
        self.tree_version = 0  # It changes when a node comes, or changes its state.

    @property
    def method(self) -> str:
        """What the job's search is called. The mode counts only for a job that has one answer."""
        if self.report.stats["queries"]:
            return "series of queries"
        if self.report.lower_bound is not None:
            return "search for the optimum"
        if self.report.stats["candidates"]:
            return "search for a minimal subset"
        if self.report.complete is not None:
            return "search for models"
        mode = str(self.head.settings.get("mode", "search"))
        if mode == "auto":
            return self.choices[-1].method if self.choices else "portfolio"
        return "tree of cubes" if mode == "cube" else mode

    @property
    def is_anytime(self) -> bool:
        """Whether two figures that close in on each other show its progress."""
        return self.report.lower_bound is not None or bool(self.report.stats["candidates"])

    @property
    def choices(self) -> list[MethodChoice]:
        rows = self.head.choices or ()
        return [MethodChoice(float(time), str(method), str(why)) for time, method, why in rows]

    @property
    def is_tree(self) -> bool:
        """Whether the search splits. A mode that is not known here shows that by its nodes."""
        is_split = self.method == self.head.settings.get("mode") and len(self.nodes) > 1
        return is_split or self.method.startswith("tree")

    def take(self, message: Message) -> None:
        match message:
            case views.JobViewUpdate():
                self.head = message
            case views.Flow():
                self.flow = message
            case views.Lane():
                self.lanes.append(message)
            case NodeView():
                self._take_node(message)

    def figure_names(self) -> list[str]:
        return in_showing_order(self.head.series)

    def curve(self, figure: str) -> Curve:
        return _curve(self.head.times, self.head.series[figure])

    def latest(self, figure: str) -> float | None:
        if figure == "refuted":  # The job's own is newer than its last sample.
            return self.report.stats[figure]
        if figure in ("cost", "lower_bound") and getattr(self.report, figure) is not None:
            return getattr(self.report, figure)
        values = reversed(unpacked(self.head.series.get(figure, b"")))
        return next((value for value in values if not isnan(value)), None)

    def flow_curve(self, receiver: int, is_recent: bool) -> Curve:
        since = unpacked(self.flow.times)[-1] - RECENT_SECONDS if is_recent else 0
        return _curve(self.flow.times, self.flow.series[receiver], since)

    def flow_grid(self) -> list[list[float]]:
        """The size limits, with a row for each sender and a column for each receiver."""
        limits = unpacked(self.flow.limits)
        size = len(self.flow.cores)
        return [limits[sender::size] for sender in range(size)]

    def path_to(self, node: NodeView) -> list[NodeView]:
        """The nodes from the root down to this one."""
        path = [node]
        while path[-1].parent is not None:
            path.append(self.nodes[path[-1].parent])
        return path[::-1]

    def walk(self, enters: Callable[[NodeView], bool]) -> Iterator[NodeView]:
        """The nodes in preorder, with the children of those that it `enters`."""
        stack = [0] if self.nodes else []
        while stack:
            node = self.nodes[stack.pop()]
            yield node
            if node.id in self.children and enters(node):
                stack += reversed(self.children[node.id])

    def _take_node(self, node: NodeView) -> None:
        known = self.nodes.get(node.id)
        self.nodes[node.id] = node
        if not known and node.parent is not None:
            self.children.setdefault(node.parent, []).append(node.id)
        if not known or known.state != node.state:
            self.tree_version += 1
