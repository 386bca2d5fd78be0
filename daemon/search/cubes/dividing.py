"""Which branches the cubers divide, and what their findings do to the tree and the stock."""

from array import array
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from ....protocol import records
from ....protocol.cubes import CUBE, REFUTED, Branch
from ....protocol.messages import tasks
from ....protocol.options import Value
from ..events import Advise, Command
from ..work_queues import WorkQueues
from .lemmas import Lemmas
from .outline import Outline
from .sample import Lot
from .stock import Item, Stock

_CORES_PER_CUBER = 4  # One cuber keeps up with so many.
_FEWEST_PER_PIECE = 8


@dataclass(eq=False)
class Divider:
    _job: int
    _root_node: int
    _options: dict[str, Value]
    _stock: Stock
    _queues: WorkQueues
    _outline: Outline
    _close: Callable[[Branch], None]
    _retire: Callable[[Item], None]

    def __post_init__(self) -> None:
        self.cutoff = str(self._options["cube_cutoff"])
        self.threshold = float(self._options["cube_threshold"])
        self._waiting: deque[int] = deque()
        self._divisions: dict[int, list[Branch]] = {}  # By item: the cuber's, by their numbers.
        self._lemmas = Lemmas()

    def share_out(self, root: Branch, cores: int) -> None:
        """For many cores, the first cuber only cuts the formula into a piece for each."""
        pieces = min(cores, int(self._options["cube_count"]) // _FEWEST_PER_PIECE)
        item = self._stock.at.get(root)
        if item and not item.is_cube and self.cutoff == "count" and pieces > _CORES_PER_CUBER:
            item.parts, item.is_coarse = pieces, True

    def adopt(self, leaf: Branch, lot: Lot | None) -> None:
        """One that no cuber has come to. The other leaves of a division by count are as good."""
        is_cube = bool(lot) or (self.cutoff == "count" and leaf.depth > 0)
        item = self._stock.add(leaf, lot, is_cube)
        self._waiting += [item.number] * (not is_cube)

    def split_again(self, item: Item) -> None:
        item.is_cube = False
        self._waiting.append(item.number)
        self._stock.counts["cubes_split"] += 1

    def forget(self, item: Item) -> None:
        self._divisions.pop(item.number, None)

    def lose(self, core: int, divided: int | None) -> None:
        """Others take over the leaves of the item that it was dividing."""
        self._lemmas.forget(core)
        if divided is not None:
            item, branches = self._stock.items[divided], self._divisions[divided]
            self._retire(item)
            for branch in branches:
                if not (branch.children or branch.is_closed or branch in self._stock.at):
                    self.adopt(branch, item.lot)

    def start(self) -> list[Command]:
        commands = self._queues.take_withdrawals()
        while self._waiting and (core := self._queues.free_core()) is not None:
            if item := self._stock.items.get(self._waiting.popleft()):
                self._queues.occupy(core, item.number)
                commands += self._queues.take_withdrawals()
                self._divisions[item.number] = [item.branch]
                commands.append(Advise(core, self._division_of(item)))
        return commands

    def divide_running(self) -> list[Command]:
        """Cores that have run out cut up the cubes of others, who work on until that is done."""
        commands, options = [], self._options
        is_on = options["cube_tail"] == "on" and options["schedule"] == "multijob+"
        while is_on and not self._stock.undivided:
            running = map(self._stock.items.__getitem__, self._queues.running_while_some_lack())
            if not (item := next((x for x in running if x.is_cube and not x.is_final), None)):
                break
            self.split_again(item)
            commands += self.start()
        return commands

    def _division_of(self, item: Item) -> tasks.Divide:
        options, node = self._options, self._outline.node_of(item.branch)
        if item.lot:
            rule = "count", int(options["cube_parts"]), int(options["cube_parts"])
        else:
            most = int(options["cube_limit"]) - len(self._stock.lots)
            rule = self.cutoff, most, item.parts or int(options["cube_count"])
        return tasks.Divide(item.number, item.branch.path(), *rule, self.threshold, node)

    def take_findings(self, news: tasks.Divided) -> None:
        if news.item not in self._divisions:
            return
        item, branches = self._stock.items[news.item], self._divisions[news.item]
        if item.lot:
            item.lot.seconds += news.seconds
        else:
            self.cutoff, self.threshold = news.cutoff, news.threshold
        if news.is_last:
            self._retire(item)
        words = array("i", news.findings)
        for number, word in zip(words[::2], words[1::2], strict=True):
            self._take_finding(branches, branches[number], word, item, news)
        for clause in [] if self._options["conquer"] == "fresh" else news.clauses:
            self._lemmas.add(records.run_of(clause, self._root_node).records())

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
                self._waiting.append(added.number)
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

    def with_lemmas(self, commands: list[Command]) -> list[Command]:
        """A cube leaves out what they imply, so they go ahead of it."""
        ahead: list[Command] = []
        for command in commands:
            match command:
                case Advise(core, tasks.Conquer()) if lemmas := self._lemmas.unread(core):
                    ahead.append(Advise(core, tasks.Delivered(self._job, lemmas)))
        return ahead + commands
