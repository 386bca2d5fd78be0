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
    times: list[float]
    values: list[float]


class Choice(NamedTuple):
    time: float
    method: str
    reason: str


def _curve(times: bytes, values: bytes, since: float = 0) -> Curve:
    pairs = zip(unpacked(times), unpacked(values), strict=True)
    known = [(time, value) for time, value in pairs if time >= since and not isnan(value)]
    return Curve([time for time, _ in known], [value for _, value in known])


class JobView:
    def __init__(self, report: jobs.Report, head: views.JobViewUpdate) -> None:
        self.report, self.head = report, head
        self.flow = views.Flow([], b"", b"", {})
        self.nodes: dict[int, NodeView] = {}
        self.children: dict[int, list[int]] = {}
        self.lanes: list[views.Lane] = []
        self.shape = 0  # It changes when a node comes, or changes its state.

    @property
    def method(self) -> str:
        """The mode counts only for a job that has one answer."""
        if self.report.stats["queries"] or self.report.complete is not None:
            return "series of queries" if self.report.stats["queries"] else "search for models"
        mode = str(self.head.settings["mode"])
        if mode == "auto":
            return self.choices[-1].method if self.choices else "portfolio"
        return "tree of cubes" if mode == "cube" else mode

    @property
    def choices(self) -> list[Choice]:
        """Of the automatic mode."""
        rows = self.head.choices or ()
        return [Choice(float(time), str(method), str(reason)) for time, method, reason in rows]

    @property
    def is_tree(self) -> bool:
        return self.method.startswith("tree")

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
        values = reversed(unpacked(self.head.series.get(figure, b"")))
        return next((value for value in values if not isnan(value)), None)

    def flow_curve(self, receiver: int, is_recent: bool) -> Curve:
        since = unpacked(self.flow.times)[-1] - RECENT_SECONDS if is_recent else 0
        return _curve(self.flow.times, self.flow.series[receiver], since)

    def flow_grid(self) -> list[list[float]]:
        """A row for each sender, and a column for each receiver."""
        limits, size = unpacked(self.flow.limits), len(self.flow.cores)
        return [limits[sender::size] for sender in range(size)]

    def path_to(self, node: NodeView) -> list[NodeView]:
        """From the root down."""
        path = [node]
        while path[-1].parent is not None:
            path.append(self.nodes[path[-1].parent])
        return path[::-1]

    def walk(self, enters: Callable[[NodeView], bool]) -> Iterator[NodeView]:
        """Depth first."""
        stack = [0] if self.nodes else []
        while stack:
            yield (node := self.nodes[stack.pop()])
            if node.id in self.children and enters(node):
                stack += reversed(self.children[node.id])

    def _take_node(self, node: NodeView) -> None:
        known, self.nodes[node.id] = self.nodes.get(node.id), node
        if not known and node.parent is not None:
            self.children.setdefault(node.parent, []).append(node.id)
        self.shape += not known or known.state != node.state
