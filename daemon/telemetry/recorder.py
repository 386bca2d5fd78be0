"""Writes one run into its job's history."""

from collections.abc import Callable

from ...protocol.messages import tasks, views
from ...protocol.text import count
from ..jobs.statistics import Statistics
from ..search import events
from ..search.strategy import Strategy
from .gauge import Gauge, combined
from .job_history import JobHistory

_SAMPLE_EVERY = 0.5
_EARLY_SAMPLES = 20  # A young job is sampled so many times as often as it is old.
_NEWSWORTHY_SHARE = 1 / 64


class Recorder:
    """Follows the orders, reports and events of one run. `tell` takes a line for the log."""

    def __init__(
        self,
        stored: bytes | None,
        strategy: Strategy,
        statistics: Statistics,
        tell: Callable[[str], None],
    ) -> None:
        self.history = JobHistory.unpack(stored)
        self._statistics = statistics
        self._tell = tell
        self._nodes = self.history.node_history
        self.follow(strategy)
        self._gauges: dict[int, Gauge] = {}
        self._solved: dict[int, int] = {}  # By actor: the node of its last report.
        self._next_sample = 0.0

    @property
    def _now(self) -> float:
        return self._statistics.seconds

    def follow(self, strategy: Strategy) -> None:
        self._strategy = strategy
        self._tree = strategy.tree
        strategy.shared.watcher = self.note_event
        self._nodes.align(self._tree, self._now)

    def pack(self) -> bytes:
        return self.history.pack(self._now)

    def view_of(self, actor: int, job: int) -> views.Core | None:
        if not (gauge := self._gauges.get(actor)):
            return None
        node = None if gauge.node is None else self._tree.open.get(gauge.node)
        role = gauge.role or (node.role if node else "")
        view = views.Core(actor, gauge.activity, gauge.figures, job, gauge.node, role, gauge.pace)
        view.times = views.packed(gauge.times)
        view.trend = views.packed(gauge.trend)
        return view

    def note_order(self, actor: int, order: tasks.Order) -> None:
        node = None
        role = order.role
        if isinstance(order, tasks.Search):
            node = order.nodes[-1]
            role = role or ("helper" if order.rank else "")
        gauge = self._gauges.setdefault(actor, Gauge())
        gauge.begin(order.activity, node, role)
        gauge.roams = isinstance(order, tasks.ConquerCubes)
        self.history.timeline.begin(actor, self._now, order.activity, node)

    def note_leave(self, actor: int) -> None:
        self._gauges.pop(actor, None)
        self.history.timeline.end(actor, self._now)

    def note_report(self, actor: int, report: tasks.WorkReport) -> None:
        if gauge := self._gauges.get(actor):
            if gauge.roams and report.node is not None:
                gauge.node = report.node
            gauge.note(report)
        if report.node is not None:
            self._solved[actor] = report.node
            self._nodes.credit(report.node, report.counts["cpu_s"], report.amounts)

    def note_choice(self, choice: events.Choice) -> bool:
        """Note what auto runs. Returns whether that is new."""
        choices = self.history.choices
        if is_new := not choices or choices[-1][1:] != list(choice):
            choices.append([self._now, *choice])
        return is_new

    def note_model(self, actor: int) -> None:
        """Mark the model's node, which the report just before it names, however late it is."""
        self._nodes.mark(self._solved.get(actor, 0), views.SATISFIED)

    def note_event(self, event: events.Event | events.Change) -> None:
        """Note an event that the strategy has handled, before any actor has its next order."""
        match event:
            case events.Refuted(number):
                if node := self._nodes.refute(number, self._tree, self._now):
                    self._report(node, "is refuted")
            case events.SplitReady(actor) if node := self._open_node_of(actor):
                self._nodes.add_children(self._tree.open[node.id], event.outlines, self._now)
                self._report(node, f"is split into {count(len(event.parts), 'part')}")
            case events.Grew(number, outlines):
                self._nodes.add_children(self._tree.open[number], outlines, self._now)
            case events.LimitReached(actor) if node := self._open_node_of(actor):
                self._nodes.mark(node.id, views.STOPPED)
                self._report(node, "reached its limit, and is left to its children")

    def sample(self, memory: dict[int, int], is_last: bool = False) -> None:
        """Add the present figures to the history, if that is due."""
        now = self._now
        if now < self._next_sample and not is_last:
            return
        self._next_sample = now + 0.9 * min(_SAMPLE_EVERY, now / _EARLY_SAMPLES)
        for actor, gauge in self._gauges.items():
            gauge.sample(now, memory.get(actor))
        figures = combined(list(self._gauges.values())) | self._strategy.figures()
        self.history.figures.add(now, figures)
        self._sample_flow(now)

    def _sample_flow(self, now: float) -> None:
        history = self.history
        limits = self._strategy.flow_limits()
        if len(cores := sorted(limits.keys() & self._gauges.keys())) < 2:
            return
        rows = {into: [limits[into].get(sender, 0) for sender in cores] for into in cores}
        history.flows.add(now, {into: sum(row) / (len(cores) - 1) for into, row in rows.items()})
        history.flow_cores = cores
        history.flow_limits = b"".join(map(views.packed, rows.values()))

    def _open_node_of(self, actor: int) -> views.NodeView | None:
        number = self._gauges[actor].node
        return self._nodes.nodes[number] if number in self._tree.open else None

    def _report(self, node: views.NodeView, news: str) -> None:
        if node.share >= _NEWSWORTHY_SHARE and self._tree.open:
            self._tell(f"node {node.id} {news}")
