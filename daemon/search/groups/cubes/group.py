"""The group in which some actors divide branches, and all conquer the cubes that come of it.

Cubes are assumptions, so whatever an actor learns holds for the whole formula, and has one pool.
"""

from dataclasses import replace

from .....protocol import records
from .....protocol.cubes import Branch
from .....protocol.messages import tasks
from .....protocol.messages.jobs import Stats, Submit
from ...events import Advise, AnswerUnsat, Command, Event, Heard, Refuted, Solve
from ...saved import SavedSearch
from ..group import RootGroup, SharedState
from ..work_queues import WorkQueues
from .dividing import Divider
from .sample import FirstCube
from .saved import pack, unpack
from .tree import CubeTree, Item
from .unsat_cores import UnsatCores

_MOST_UNSAT_CORES = 10_000


class CubeGroup(RootGroup):
    """Actors that divide and conquer cubes. `cores` is the most that the job may get."""

    task = tasks.ConquerCubes

    def __init__(self, shared: SharedState, request: Submit, cores: int) -> None:
        super().__init__(shared)
        stored = shared.saved.cubes if shared.saved else None
        root, first_branches = unpack(stored["tree"]) if stored else (Branch(), set[Branch]())
        self._queues = WorkQueues(self._options, self._next, self._advice)
        self._cubes = CubeTree(shared, request, root, self._queues)
        self._divider = Divider(self._options, self._cubes, self._queues)
        self._unsat_cores = UnsatCores()
        self._unapplied = 0  # Reports with new unsat cores.
        if stored:
            self._divider.cutoff = stored["cutoff"]
            self._divider.threshold = stored["threshold"]
            for unsat_core in records.clauses_in(stored["cores"]):
                self._unsat_cores.add(unsat_core)
        self._add_open_leaves(first_branches)
        self._divider.plan_pieces(cores)

    def join(self, actor: int) -> list[Command]:
        self._queues.join(actor)
        return self._deal_after(super().join(actor))

    def leave(self, actor: int) -> list[Command]:
        divided = self._queues.occupied.get(actor)
        for number in self._queues.leave(actor):
            self._cubes.put_back(number)
        if divided is not None:
            self._divider.abandon(self._cubes.items[divided])
        self._divider.lemmas.forget(actor)
        return self._deal_after(super().leave(actor))

    def handle(self, event: Event) -> list[Command]:
        match event:
            case Heard(actor, tasks.Conquered() as news):
                self._take_results(actor, news)
            case Heard(_, tasks.Divided() as news):
                self._divider.take_findings(news)
            case Refuted():
                self._cubes.close(self._cubes.root)
        return self._deal_after([])

    def least_needed(self) -> int:
        return max(self.ranks, key=lambda actor: (actor not in self._queues.occupied, actor))

    def save(self, saved: SavedSearch) -> SavedSearch:
        stored = {
            "tree": pack(self._cubes.root, self._cubes.first_cubes),
            "cores": records.flatten(self._unsat_cores),
            "cutoff": self._divider.cutoff,
            "threshold": self._divider.threshold,
        }
        return replace(saved, cubes=stored)

    def cover(self) -> bytes:
        return self._cubes.root.cover

    def stats(self) -> Stats:
        refuted = min(self._cubes.refuted_share, 1.0)
        return {**self._cubes.counts, "refuted": refuted, "seconds_left": self._seconds_left()}

    def figures(self) -> dict[str, float]:
        figures = {"refuted": self._cubes.refuted_share, "open_cubes": len(self._cubes.items)}
        if seconds := self._seconds_left():
            figures["seconds_left"] = seconds
        return figures

    def _order_for(self, actor: int) -> Solve:
        """The same for all, whatever their ranks: they differ by their cubes."""
        return Solve(actor, self._tree.root, task=self.task)

    def _seconds_left(self) -> float:
        """The sample's estimate, or 0 if there is none yet."""
        if self._cubes.undivided:
            return 0.0
        seconds = self._cubes.sample.seconds_left() or 0.0
        if self._options["schedule"] == "multiconv":
            return seconds
        return seconds / max(len(self.ranks), 1)

    def _add_open_leaves(self, first_branches: set[Branch]) -> None:
        cubes = self._cubes
        stack: list[tuple[Branch, FirstCube | None]] = [(cubes.root, None)]
        while stack:
            branch, first = stack.pop()
            if branch.is_closed:
                cubes.refuted_share += 0.5**branch.depth
            elif branch.children:
                if branch in first_branches:
                    first = cubes.add_first_cube(branch)
                stack += ((child, first) for child in reversed(branch.children))
            elif branch in first_branches:
                cubes.add(branch, None, is_cube=True)
            else:
                self._divider.adopt(branch, first)
        cubes.counts["cubes"] -= len(first_branches)  # An earlier run has counted them.

    def _deal_after(self, commands: list[Command]) -> list[Command]:
        """Add the commands that give all actors work. Dealing may refute the last cube."""
        if self._tree.open:
            dealt = self._divider.start()
            dealt += self._queues.supply()
            dealt += self._divider.divide_running()
            dealt += self._queues.send_help()
            commands += self._lemmas_for(dealt) + dealt
        return commands if self._tree.open else [AnswerUnsat()]

    def _lemmas_for(self, dealt: list[Command]) -> list[Command]:
        """The lemmas that must go ahead of these cubes, which leave out what those imply."""
        commands: list[Command] = []
        for command in dealt:
            match command:
                case Advise(actor, tasks.Conquer()):
                    commands += self._exchange.delivery(actor, self._divider.lemmas.unread(actor))
        return commands

    def _next(self) -> int | None:
        """The next cube. The count cutoff is quick, so all but the sample can wait for it."""
        only_sample = self._divider.cutoff == "count" and self._cubes.undivided > 0
        while item := self._cubes.take(only_sample):
            if not self._unsat_cores.refute(item.branch.path()):
                return item.number
            self._cubes.close(item.branch)
        return None

    def _advice(self, numbers: list[int]) -> tasks.Conquer:
        items = [self._cubes.items[number] for number in numbers]
        limit = int(self._options["cube_conflicts"])
        is_fresh = self._options["conquer"] == "fresh"
        return tasks.Conquer(
            numbers,
            [item.branch.path() if is_fresh else item.branch.cube() for item in items],
            [limit if item.is_cube and not item.is_final else 0 for item in items],
            [self._cubes.outline.node_of(item.branch) for item in items],
        )

    def _take_results(self, actor: int, news: tasks.Conquered) -> None:
        self._queues.note_effort(len(news.items), news.ticks)
        self.shared.unsat_core.update(news.unsat_core)
        known = self._unsat_cores.count
        for number, part, seconds in zip(news.items, news.parts, news.seconds, strict=True):
            item = self._cubes.items.get(number)
            if not item:
                continue
            if item.first:
                item.first.seconds += seconds
            if part is not None:
                self._refute(item, part, actor)
            elif item.is_cube:
                self._cubes.split_again(item)
                self._queues.drop(number, actor)
        if self._unsat_cores.count > known:
            self._unapplied += 1
        if 2 * self._unapplied >= len(self.ranks):  # It takes a look at each actor's cubes.
            self._unapplied = 0
            self._apply_unsat_cores()

    def _refute(self, item: Item, part: list[int], finisher: int) -> None:
        literals = set(part)
        branch = item.branch
        while branch.parent and branch.literal not in literals:
            branch = branch.parent
        is_dividing_it = self._queues.occupied.get(finisher) == item.number
        self._cubes.remove(item, None if is_dividing_it else finisher)
        self._cubes.close(branch)
        if len(part) < branch.depth:
            self._unsat_cores.add(part)

    def _apply_unsat_cores(self) -> None:
        """Close the dealt cubes that they refute, or all such cubes before they are forgotten."""
        is_full = self._unsat_cores.count >= _MOST_UNSAT_CORES
        numbers = list(self._cubes.items) if is_full else self._queues.dealt()
        for number in numbers:
            item = self._cubes.items.get(number)
            if item and self._unsat_cores.refute(item.branch.path()):
                self._cubes.close(item.branch)
        if is_full:
            self._unsat_cores = UnsatCores()
