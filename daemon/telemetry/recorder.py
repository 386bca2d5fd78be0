"""Writes one run into its job's chronicle."""

from collections.abc import Callable

from ...protocol.messages import tasks, views
from ...protocol.text import count
from ..jobs.statistics import Tally
from ..search import events
from ..search.strategy import Strategy
from .gauge import Gauge, combined
from .job_history import JobHistory

_SAMPLE_EVERY = 0.5
_EARLY_SAMPLES = 20  # A young job is sampled so many times as often as it is old.
_NEWSWORTHY_SHARE = 1 / 64


class Recorder:
    """`tell` takes a line for the log."""

    def __init__(
        self, stored: bytes | None, strategy: Strategy, tally: Tally, tell: Callable[[str], None]
    ) -> None:
        self.history = JobHistory.unpack(stored)
        self._tally, self._tell, self._book = tally, tell, self.history.book
        self.follow(strategy)
        self._gauges: dict[int, Gauge] = {}
        self._solved: dict[int, int] = {}  # By core: the node of its last report.
        self._next_sample = 0.0

    def follow(self, strategy: Strategy) -> None:
        self._strategy, self._tree, strategy.watcher = strategy, strategy.tree, self.note_event
        self._book.align(self._tree, self._tally.seconds)

    def pack(self) -> bytes:
        return self.history.pack(self._tally.seconds)

    def view_of(self, core: int, job: int) -> views.Core | None:
        if not (gauge := self._gauges.get(core)):
            return None
        node = None if gauge.node is None else self._tree.open.get(gauge.node)
        role = gauge.role or (node.role if node else "")
        trend = gauge.pace, views.packed(gauge.times), views.packed(gauge.trend)
        return views.Core(core, gauge.activity, gauge.figures, job, gauge.node, role, *trend)

    def note_order(self, core: int, order: tasks.Order) -> None:
        if isinstance(order, tasks.Read):
            activity, node, role = "reading", None, "reader"
        elif isinstance(order, tasks.Prove):
            activity, node, role = "proving", None, "prover"
        elif order.preprocesses:
            activity, node, role = "simplifying", order.nodes[-1], "simplifier"
        elif order.kind == tasks.WALK:
            activity, node, role = "walking", order.nodes[-1], "walker"
        elif order.kind == tasks.CUT:
            activity, node, role = "cutting", order.nodes[-1], "walker"
        elif order.parts:
            activity, node, role = "splitting", order.nodes[-1], "splitter"
        else:
            activity, node, role = "searching", order.nodes[-1], "helper" if order.rank else ""
        (gauge := self._gauges.setdefault(core, Gauge())).begin(activity, node, role)
        gauge.roams = isinstance(order, tasks.Search) and order.kind == tasks.CUBES
        self.history.timeline.begin(core, self._tally.seconds, activity, node)

    def note_leave(self, core: int) -> None:
        self._gauges.pop(core, None)
        self.history.timeline.end(core, self._tally.seconds)

    def note_effort(self, core: int, effort: tasks.Effort) -> None:
        if gauge := self._gauges.get(core):
            if gauge.roams and effort.node is not None:
                gauge.node = effort.node
            gauge.note(effort)
        if effort.node is not None:
            self._solved[core] = effort.node
            self._book.credit(effort.node, effort.counts["cpu_s"], effort.amounts)

    def note_choice(self, choice: events.Choice) -> bool:
        """Returns whether it is new."""
        choices = self.history.choices
        if is_new := not choices or choices[-1][1:] != list(choice):
            choices.append([self._tally.seconds, *choice])
        return is_new

    def note_model(self, core: int) -> None:
        """The model may be late, but the report just before it names its node."""
        self._book.mark(self._solved.get(core, 0), views.SATISFIED)

    def note_event(self, event: events.Event | events.Change) -> None:
        """Once the strategy has handled it, and before any core has its next order."""
        match event:
            case events.Refuted(number):
                if node := self._book.refute(number, self._tree, self._tally.seconds):
                    self._report(node, "is refuted")
            case events.SplitReady(core) if node := self._open_node_of(core):
                self._book.add_children(
                    self._tree.open[node.id], event.outlines, self._tally.seconds
                )
                self._report(node, f"is split into {count(len(event.parts), 'part')}")
            case events.Grew(number, outlines):
                self._book.add_children(self._tree.open[number], outlines, self._tally.seconds)
            case events.LimitReached(core) if node := self._open_node_of(core):
                self._book.mark(node.id, views.STOPPED)
                self._report(node, "reached its limit, and is left to its children")

    def sample(self, memory: dict[int, int], is_last: bool = False) -> None:
        """It may be called more often than it needs."""
        now = self._tally.seconds
        if now < self._next_sample and not is_last:
            return
        self._next_sample = now + 0.9 * min(_SAMPLE_EVERY, now / _EARLY_SAMPLES)
        for core, gauge in self._gauges.items():
            gauge.sample(now, memory.get(core))
        figures = combined(list(self._gauges.values())) | self._strategy.figures()
        self.history.figures.add(now, figures)
        self._sample_flow(now)

    def _sample_flow(self, now: float) -> None:
        history, limits = self.history, self._strategy.flow_limits()
        if len(cores := sorted(limits.keys() & self._gauges.keys())) < 2:
            return
        rows = {into: [limits[into].get(sender, 0) for sender in cores] for into in cores}
        history.flows.add(now, {into: sum(row) / (len(cores) - 1) for into, row in rows.items()})
        history.flow_cores = cores
        history.flow_limits = b"".join(map(views.packed, rows.values()))

    def _open_node_of(self, core: int) -> views.NodeView | None:
        number = self._gauges[core].node
        return self._book.nodes[number] if number in self._tree.open else None

    def _report(self, node: views.NodeView, news: str) -> None:
        if node.share >= _NEWSWORTHY_SHARE and self._tree.open:
            self._tell(f"node {node.id} {news}")
