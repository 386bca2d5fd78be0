"""The strategy: some cores divide branches, and all conquer the cubes that come of it.

Cubes are assumptions, so whatever a core learns holds for the whole formula, and has one pool.
"""

from array import array
from collections import deque
from dataclasses import replace

from ....protocol import records, tasks
from ....protocol.cubes import CUBE, REFUTED, Branch
from ....protocol.jobs import Stats, Submit, logs_proof
from ....protocol.options import Value
from .. import events
from ..desks import Desks
from ..events import Advise, Command
from ..saved import SavedSearch
from ..strategy import AtTheRoot
from . import saved as stored
from .cores import Cores
from .lemmas import Lemmas
from .outline import Outline
from .sample import Lot
from .stock import Item, Stock

_MOST_CORES = 10_000
_CORES_PER_CUBER = 4  # One cuber keeps up with so many.
_FEWEST_PER_PIECE = 8


class CubeSearch(AtTheRoot):
    kind = tasks.CUBES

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
        self._desks = Desks(options, self._next, self._advice)
        self._to_divide: deque[int] = deque()
        self._divisions: dict[int, list[Branch]] = {}  # By item: the cuber's, by their numbers.
        self._lemmas = Lemmas()
        self._unapplied = 0  # Reports with new cores.
        self._root, self._threshold = Branch(), float(options["cube_threshold"])
        self._cutoff = str(options["cube_cutoff"])
        self._refuted, lots = 0.0, set[Branch]()
        if saved and saved.cubes:
            self._root, lots = stored.unpack(saved.cubes["tree"])
            self._cutoff, self._threshold = saved.cubes["cutoff"], saved.cubes["threshold"]
            for core in records.clauses_in(saved.cubes["cores"]):
                self._cores.add(core)
        self._outline = Outline(self.tree, self._root, lambda change: self.watcher(change))
        self._take_stock(lots)
        self._share_out_cubing(cores)

    def cover(self) -> bytes:
        return self._root.cover

    def save(self) -> SavedSearch:
        tree, cores = stored.pack(self._root, self._stock.lots), records.flatten(self._cores)
        cubes = {"tree": tree, "cores": cores, "cutoff": self._cutoff, "threshold": self._threshold}
        return replace(super().save(), cubes=cubes)

    def stats(self) -> Stats:
        own = {"refuted": min(self._refuted, 1.0), "seconds_left": self._seconds_left() or 0.0}
        return super().stats() | self._stock.counts | own

    def figures(self) -> dict[str, float]:
        figures = super().figures() | {"refuted": self._refuted}
        figures["open_cubes"] = len(self._stock.items)
        return figures | ({"seconds_left": left} if (left := self._seconds_left()) else {})

    def _least_needed_solver(self) -> int:
        return max(self._ranks, key=lambda core: (core not in self._desks.occupied, core))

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
                self._adopt(branch, lot)
        self._stock.counts["cubes"] -= len(lots)  # An earlier run has counted them.

    def _share_out_cubing(self, cores: int) -> None:
        """For many cores, the first cuber only cuts the formula into a piece for each."""
        pieces = min(cores, int(self._options["cube_count"]) // _FEWEST_PER_PIECE)
        item = self._stock.at.get(self._root)
        if item and not item.is_cube and self._cutoff == "count" and pieces > _CORES_PER_CUBER:
            item.parts, item.is_coarse = pieces, True

    def _adopt(self, leaf: Branch, lot: Lot | None) -> None:
        """One that no cuber has come to. The other leaves of a division by count are as good."""
        is_cube = bool(lot) or (self._cutoff == "count" and leaf.depth > 0)
        item = self._stock.add(leaf, lot, is_cube)
        self._to_divide += [item.number] * (not is_cube)

    def _react(self, event: events.Event) -> list[Command]:
        commands: list[Command] = []
        match event:
            case events.CoreGranted(core):
                self._desks.join(core)
                commands = self._join(core, is_varied=False)
            case events.CoreLost(core):
                self._lose(core)
            case events.Heard(core, tasks.Conquered() as news):
                self._take_results(core, news)
            case events.Heard(core, tasks.Divided() as news) if news.item in self._divisions:
                self._take_findings(news)
            case events.Refuted():
                self._close(self._root)
        if self.tree.open:
            dealt = self._start_divisions() + self._desks.supply()
            commands += self._with_lemmas(dealt + self._divide_running() + self._desks.send_help())
        return commands if self.tree.open else [events.AnswerUnsat()]

    def _lose(self, core: int) -> None:
        self._leave(core)
        self._lemmas.forget(core)
        divided = self._desks.occupied.get(core)
        for number in self._desks.leave(core):
            self._stock.put_back(number)
        if divided is not None:
            item, branches = self._stock.items[divided], self._divisions[divided]
            self._retire(item)
            for branch in branches:
                if not (branch.children or branch.is_closed or branch in self._stock.at):
                    self._adopt(branch, item.lot)

    # Conquering

    def _next(self) -> int | None:
        """The count cutoff makes its cubes in a moment, so all but the sample can wait for it."""
        only_sample = self._cutoff == "count" and self._stock.undivided > 0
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
        self._desks.note_effort(len(news.items), news.ticks)
        self.core.update(news.core)
        known = self._cores.count
        for number, part, seconds in zip(news.items, news.parts, news.seconds, strict=True):
            if not (item := self._stock.items.get(number)):
                continue
            if item.lot:
                item.lot.seconds += seconds
            if part is not None:
                self._refute(item, part, core)
            elif item.is_cube:
                item.is_cube = False
                self._desks.drop(number, core)
                self._to_divide.append(number)
                self._stock.counts["cubes_split"] += 1
        self._unapplied += self._cores.count > known
        if 2 * self._unapplied >= len(self._ranks):  # It takes a look at each core's cubes.
            self._unapplied = 0
            self._apply_cores()

    def _refute(self, item: Item, part: list[int], finisher: int) -> None:
        branch, literals = item.branch, set(part)
        while branch.parent and branch.literal not in literals:
            branch = branch.parent
        self._retire(item, finisher if self._desks.occupied.get(finisher) != item.number else None)
        self._close(branch)
        if len(part) < branch.depth:
            self._cores.add(part)

    def _apply_cores(self) -> None:
        """To the cubes that are out. The others meet them on their way out, or before they go."""
        is_full = self._cores.count >= _MOST_CORES
        for number in list(self._stock.items) if is_full else self._desks.dealt():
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
        self._desks.drop(item.number, finisher)
        self._divisions.pop(item.number, None)

    # Dividing

    def _start_divisions(self) -> list[Command]:
        commands = self._desks.take_withdrawals()
        while self._to_divide and (core := self._desks.free_core()) is not None:
            if item := self._stock.items.get(self._to_divide.popleft()):
                self._desks.occupy(core, item.number)
                commands += self._desks.take_withdrawals()
                self._divisions[item.number] = [item.branch]
                commands.append(Advise(core, self._division_of(item)))
        return commands

    def _divide_running(self) -> list[Command]:
        """Cores that have run out cut up the cubes of others, who work on until that is done."""
        commands, options = [], self._options
        is_on = options["cube_tail"] == "on" and options["schedule"] == "multijob+"
        while is_on and not self._stock.undivided:
            running = map(self._stock.items.__getitem__, self._desks.running_while_some_lack())
            if not (item := next((x for x in running if x.is_cube and not x.is_final), None)):
                break
            item.is_cube = False
            self._to_divide.append(item.number)
            self._stock.counts["cubes_split"] += 1
            commands += self._start_divisions()
        return commands

    def _division_of(self, item: Item) -> tasks.Divide:
        options, node = self._options, self._outline.node_of(item.branch)
        if item.lot:
            rule = "count", int(options["cube_parts"]), int(options["cube_parts"])
        else:
            most = int(options["cube_limit"]) - len(self._stock.lots)
            rule = self._cutoff, most, item.parts or int(options["cube_count"])
        return tasks.Divide(item.number, item.branch.path(), *rule, self._threshold, node)

    def _take_findings(self, news: tasks.Divided) -> None:
        item, branches = self._stock.items[news.item], self._divisions[news.item]
        if item.lot:
            item.lot.seconds += news.seconds
        else:
            self._cutoff, self._threshold = news.cutoff, news.threshold
        if news.is_last:
            self._retire(item)
        words = array("i", news.findings)
        for number, word in zip(words[::2], words[1::2], strict=True):
            self._take_finding(branches, branches[number], word, item, news)
        for clause in [] if self._is_fresh else news.clauses:
            self._lemmas.add(records.run_of(clause, self.tree.root.id).records())

    def _take_finding(
        self, branches: list[Branch], branch: Branch, word: int, item: Item, news: tasks.Divided
    ) -> None:
        if branch.is_closed:  # A core has refuted it meanwhile.
            branches += [branch, branch] * (word not in (CUBE, REFUTED))
        elif word == CUBE:
            if (is_whole := branch is item.branch) and item.number in self._divisions:
                self._retire(item)
            added = self._stock.add(branch, item.lot, is_cube=is_whole or not item.is_coarse)
            added.is_final = is_whole and bool(item.lot)
            if not added.is_cube:
                cubes = min(int(self._options["cube_count"]), int(self._options["cube_limit"]))
                added.parts = max(cubes // item.parts, 1)
                self._to_divide.append(added.number)
        elif word == REFUTED:
            self._stock.counts["refuted_cubes"] += 1
            top = branch
            while top.parent and top.is_implied and top is not item.branch:
                top = top.parent
            if top is not item.branch:
                top.sibling.is_implied = True
            self._close(branch)
        else:
            branches += branch.split(word)
            self._outline.split(branch, news.names[word])

    def _with_lemmas(self, commands: list[Command]) -> list[Command]:
        """A cube leaves out what they imply, so they go ahead of it."""
        ahead: list[Command] = []
        for command in commands:
            is_for_cubes = isinstance(command, Advise) and isinstance(command.advice, tasks.Conquer)
            if is_for_cubes and (lemmas := self._lemmas.unread(command.core)):
                ahead.append(Advise(command.core, tasks.Delivered(self._job, lemmas)))
        return ahead + commands
