"""Which branches the cubers divide, and what their findings do to the tree."""

from array import array

from .....protocol import records
from .....protocol.cubes import CUBE, REFUTED, Branch
from .....protocol.messages import tasks
from .....protocol.options import Value
from ...events import Advise, Command
from ..work_queues import WorkQueues
from .lemmas import Lemmas
from .sample import FirstCube
from .tree import CubeTree, Item

_CORES_PER_CUBER = 4  # One cuber keeps up with so many.
_FEWEST_PER_PIECE = 8


class Divider:
    """Gives branches to actors to divide. The first cuber settles `cutoff` and `threshold`."""

    def __init__(self, options: dict[str, Value], cubes: CubeTree, queues: WorkQueues) -> None:
        self._options = options
        self._cubes = cubes
        self._queues = queues
        self.cutoff = str(options["cube_cutoff"])
        self.threshold = float(options["cube_threshold"])
        self.lemmas = Lemmas()

    def plan_pieces(self, cores: int) -> None:
        """On many cores, have the first cuber only cut the formula into a piece for each."""
        pieces = min(cores, int(self._options["cube_count"]) // _FEWEST_PER_PIECE)
        item = self._cubes.item_at.get(self._cubes.root)
        if item and not item.is_cube and self.cutoff == "count" and pieces > _CORES_PER_CUBER:
            item.parts = pieces
            item.is_coarse = True

    def adopt(self, leaf: Branch, first: FirstCube | None) -> None:
        """Add a leaf that no cuber has come to. In a division by count, it is as good as any."""
        is_cube = first is not None or (self.cutoff == "count" and leaf.depth > 0)
        self._cubes.add(leaf, first, is_cube)

    def abandon(self, item: Item) -> None:
        """Have others take over the leaves of an item whose cuber has left."""
        self._cubes.remove(item)
        for branch in item.division:
            if not (branch.children or branch.is_closed or branch in self._cubes.item_at):
                self.adopt(branch, item.first)

    def start(self) -> list[Command]:
        """Give the waiting branches to actors that are not dividing."""
        commands = self._queues.take_withdrawals()
        while self._cubes.to_divide and (actor := self._queues.free_actor()) is not None:
            if item := self._cubes.items.get(self._cubes.to_divide.popleft()):
                self._queues.occupy(actor, item.number)
                commands += self._queues.take_withdrawals()
                item.division = [item.branch]
                commands.append(Advise(actor, self._advice_for(item)))
        return commands

    def divide_running(self) -> list[Command]:
        """Have actors that have run out cut up the cubes of others, who work on meanwhile."""
        commands: list[Command] = []
        is_on = self._options["cube_tail"] == "on" and self._options["schedule"] == "multijob+"
        while is_on and not self._cubes.undivided:
            running = (self._cubes.items[n] for n in self._queues.running_while_some_lack())
            divisible = [item for item in running if item.is_cube and not item.is_final]
            if not divisible:
                break
            self._cubes.split_again(divisible[0])
            commands += self.start()
        return commands

    def take_findings(self, news: tasks.Divided) -> None:
        item = self._cubes.items.get(news.item)
        if not item or not item.division:
            return
        if item.first:
            item.first.seconds += news.seconds
        else:
            self.cutoff = news.cutoff
            self.threshold = news.threshold
        if news.is_last:
            self._cubes.remove(item)
        words = array("i", news.findings)
        for number, word in zip(words[::2], words[1::2], strict=True):
            self._take_finding(item, item.division[number], word, news.names)
        if self._options["conquer"] != "fresh":
            root = self._cubes.outline.node_of(self._cubes.root)
            for clause in news.clauses:
                self.lemmas.add(records.run_of(clause, root).records())

    def _advice_for(self, item: Item) -> tasks.Divide:
        if item.first:
            cutoff = "count"
            most = count = int(self._options["cube_parts"])
        else:
            cutoff = self.cutoff
            most = int(self._options["cube_limit"]) - len(self._cubes.first_cubes)
            count = item.parts or int(self._options["cube_count"])
        node = self._cubes.outline.node_of(item.branch)
        path = item.branch.path()
        return tasks.Divide(item.number, path, cutoff, most, count, self.threshold, node)

    def _take_finding(self, item: Item, branch: Branch, word: int, names: dict[int, int]) -> None:
        if branch.is_closed:  # An actor has refuted it meanwhile, so it stands for its children.
            if word not in (CUBE, REFUTED):
                item.division += [branch, branch]
        elif word == CUBE:
            self._take_cube(item, branch)
        elif word == REFUTED:
            self._take_refutation(item, branch)
        else:
            item.division += branch.split(word)
            self._cubes.outline.split(branch, names[word])

    def _take_cube(self, item: Item, branch: Branch) -> None:
        is_whole = branch is item.branch
        if is_whole and item.number in self._cubes.items:
            self._cubes.remove(item)
        added = self._cubes.add(branch, item.first, is_cube=is_whole or not item.is_coarse)
        added.is_final = is_whole and item.first is not None
        if not added.is_cube:
            cubes = min(int(self._options["cube_count"]), int(self._options["cube_limit"]))
            added.parts = max(cubes // item.parts, 1)

    def _take_refutation(self, item: Item, branch: Branch) -> None:
        self._cubes.counts["refuted_cubes"] += 1
        top = branch
        while top.parent and top.is_implied and top is not item.branch:
            top = top.parent
        if top is not item.branch:
            top.sibling.is_implied = True
        self._cubes.close(branch)
