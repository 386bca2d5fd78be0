"""The strategy: some cores divide branches, and all conquer the cubes that come of it.

Cubes are assumptions, so whatever a core learns holds for the whole formula, and has one pool.
"""

from dataclasses import replace

from ....protocol import records
from ....protocol.cubes import Branch
from ....protocol.messages import tasks
from ....protocol.messages.jobs import Stats, Submit, logs_proof
from ....protocol.options import Value
from .. import events
from ..events import Command
from ..saved import SavedSearch
from ..strategy import AtTheRoot
from ..work_queues import WorkQueues
from . import saved as stored
from .cores import Cores
from .dividing import Divider
from .outline import Outline
from .sample import Lot
from .stock import Item, Stock

_MOST_CORES = 10_000


class CubeSearch(AtTheRoot):
    task = tasks.ConquerCubes

    def __init__(
        self,
        job: int,
        options: dict[str, Value],
        saved: SavedSearch | None,
        request: Submit,
        cores: int = 1,
    ) -> None:
        super().__init__(job, options, saved)
        self._keeps_cover, self._is_fresh = logs_proof(request), options["conquer"] == "fresh"
        self._stock, self._cores = Stock(options, request.seed), Cores()
        self._queues = WorkQueues(options, self._next, self._advice)
        self._unapplied = 0  # Reports with new cores.
        self._root, self._refuted, lots = Branch(), 0.0, set[Branch]()
        if saved and saved.cubes:
            self._root, lots = stored.unpack(saved.cubes["tree"])
            for core in records.clauses_in(saved.cubes["cores"]):
                self._cores.add(core)
        self._outline = Outline(self.tree, self._root, lambda change: self.watcher(change))
        shared = self._stock, self._queues, self._outline, self._close, self._retire
        self._divider = divider = Divider(job, self.tree.root.id, options, *shared)
        if saved and saved.cubes:
            divider.cutoff, divider.threshold = saved.cubes["cutoff"], saved.cubes["threshold"]
        self._take_stock(lots)
        divider.share_out(self._root, cores)

    def cover(self) -> bytes:
        return self._root.cover

    def save(self) -> SavedSearch:
        tree, cores = stored.pack(self._root, self._stock.lots), records.flatten(self._cores)
        rule = {"cutoff": self._divider.cutoff, "threshold": self._divider.threshold}
        return replace(super().save(), cubes={"tree": tree, "cores": cores, **rule})

    def stats(self) -> Stats:
        own = {"refuted": min(self._refuted, 1.0), "seconds_left": self._seconds_left() or 0.0}
        return super().stats() | self._stock.counts | own

    def figures(self) -> dict[str, float]:
        figures = super().figures() | {"refuted": self._refuted}
        figures["open_cubes"] = len(self._stock.items)
        return figures | ({"seconds_left": left} if (left := self._seconds_left()) else {})

    def _least_needed_solver(self) -> int:
        return max(self._ranks, key=lambda core: (core not in self._queues.occupied, core))

    def _seconds_left(self) -> float | None:
        if self._stock.undivided or not (left := self._stock.sample.seconds_left()):
            return None
        return left / (1 if self._options["schedule"] == "multiconv" else len(self._ranks) or 1)

    def _take_stock(self, lots: set[Branch]) -> None:
        stack: list[tuple[Branch, Lot | None]] = [(self._root, None)]
        while stack:
            branch, lot = stack.pop()
            if branch.is_closed:
                self._refuted += 0.5**branch.depth
            elif branch.children:
                lot = self._stock.start_lot(branch) if branch in lots else lot
                stack += ((child, lot) for child in reversed(branch.children))
            elif branch in lots:
                self._stock.add(branch, None, is_cube=True)
            else:
                self._divider.adopt(branch, lot)
        self._stock.counts["cubes"] -= len(lots)  # An earlier run has counted them.

    def _react(self, event: events.Event) -> list[Command]:
        commands: list[Command] = []
        match event:
            case events.ActorJoined(core):
                self._queues.join(core)
                commands = self._join(core, tasks.ConquerCubes, is_varied=False)
            case events.ActorLeft(core):
                self._lose(core)
            case events.Heard(core, tasks.Conquered() as news):
                self._take_results(core, news)
            case events.Heard(core, tasks.Divided() as news):
                self._divider.take_findings(news)
            case events.Refuted():
                self._close(self._root)
        if self.tree.open:
            divider, queues = self._divider, self._queues
            dealt = (
                divider.start() + queues.supply() + divider.divide_running() + queues.send_help()
            )
            commands += divider.with_lemmas(dealt)
        return commands if self.tree.open else [events.AnswerUnsat()]

    def _lose(self, core: int) -> None:
        self._leave(core)
        divided = self._queues.occupied.get(core)
        for number in self._queues.leave(core):
            self._stock.put_back(number)
        self._divider.lose(core, divided)

    def _next(self) -> int | None:
        """The count cutoff makes its cubes in a moment, so all but the sample can wait for it."""
        only_sample = self._divider.cutoff == "count" and self._stock.undivided > 0
        while item := self._stock.take(only_sample):
            if not self._cores.refute(item.branch.path()):
                return item.number
            self._close(item.branch)
        return None

    def _advice(self, numbers: list[int]) -> tasks.Conquer:
        items, limit = [self._stock.items[n] for n in numbers], int(self._options["cube_conflicts"])
        return tasks.Conquer(
            numbers,
            [item.branch.path() if self._is_fresh else item.branch.cube() for item in items],
            [limit if item.is_cube and not item.is_final else 0 for item in items],
            [self._outline.node_of(item.branch) for item in items],
        )

    def _take_results(self, core: int, news: tasks.Conquered) -> None:
        self._queues.note_effort(len(news.items), news.ticks)
        self.unsat_core.update(news.unsat_core)
        known = self._cores.count
        for number, part, seconds in zip(news.items, news.parts, news.seconds, strict=True):
            if not (item := self._stock.items.get(number)):
                continue
            if item.lot:
                item.lot.seconds += seconds
            if part is not None:
                self._refute(item, part, core)
            elif item.is_cube:
                self._divider.split_again(item)
                self._queues.drop(number, core)
        self._unapplied += self._cores.count > known
        if 2 * self._unapplied >= len(self._ranks):  # It takes a look at each core's cubes.
            self._unapplied = 0
            self._apply_cores()

    def _refute(self, item: Item, part: list[int], finisher: int) -> None:
        branch, literals = item.branch, set(part)
        while branch.parent and branch.literal not in literals:
            branch = branch.parent
        self._retire(item, finisher if self._queues.occupied.get(finisher) != item.number else None)
        self._close(branch)
        if len(part) < branch.depth:
            self._cores.add(part)

    def _apply_cores(self) -> None:
        """To the cubes that are out. The others meet them on their way out, or before they go."""
        is_full = self._cores.count >= _MOST_CORES
        for number in list(self._stock.items) if is_full else self._queues.dealt():
            if (item := self._stock.items.get(number)) and self._cores.refute(item.branch.path()):
                self._close(item.branch)
        if is_full:
            self._cores = Cores()

    def _close(self, branch: Branch) -> None:
        top, stock = branch.highest_with(), self._stock
        self._outline.close(branch, top)
        for each in top.preorder():
            self._refuted += 0 if each.is_closed or each.children else 0.5**each.depth
            stock.close(each)
            if item := stock.at.get(each):
                stock.counts["cubes_by_cores"] += item.is_cube
                self._retire(item)
        top.close(self._keeps_cover)

    def _retire(self, item: Item, finisher: int | None = None) -> None:
        self._stock.remove(item)
        self._queues.drop(item.number, finisher)
        self._divider.forget(item)
