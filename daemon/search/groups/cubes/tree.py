"""The tree of cubes with its open work: what is ready, and in which order it goes out."""

from collections import Counter, deque
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count

from .....protocol.cubes import Branch, Place
from .....protocol.messages.jobs import Submit, logs_proof
from ..group import SharedState
from ..work_queues import WorkQueues
from .outline import Outline
from .sample import FirstCube, Sample

_BEGUN, _DRAWN, _LATER = range(3)  # Parts of a first cube go first, so that its cost is soon known.


@dataclass(eq=False)
class Item:
    """A cube, or a branch that is being divided or waits for that."""

    number: int
    branch: Branch
    first: FirstCube | None  # The one that it lies in.
    is_cube: bool
    is_final: bool = False  # Dividing it has failed.
    parts: int = 0  # Above the first cubes: to divide it into, if not `cube_count`.
    is_coarse: bool = False  # Those parts are yet to be divided into the first cubes.
    division: list[Branch] = field(default_factory=list)  # Its cuber's branches, by their numbers.


class CubeTree:
    """The branches, and an item for each piece of open work."""

    def __init__(
        self, shared: SharedState, request: Submit, root: Branch, queues: WorkQueues
    ) -> None:
        self._order = shared.options["cube_order"]
        self._keeps_cover = logs_proof(request)
        self._queues = queues
        self._numbers = count()
        self._ready: list[tuple[int, Place, int]] = []  # A heap of cubes.
        self.to_divide: deque[int] = deque()
        self.root = root
        self.outline = Outline(shared, root)
        self.items: dict[int, Item] = {}
        self.item_at: dict[Branch, Item] = {}
        self.first_cubes: dict[Branch, FirstCube] = {}  # The open ones.
        self.undivided = 0  # Items above the first cubes.
        self.sample = Sample(float(shared.options["cube_sample"]), request.seed)
        self.refuted_share = 0.0  # This and the next are only statistics.
        self.counts: Counter[str] = Counter()

    def add(self, branch: Branch, first: FirstCube | None, is_cube: bool) -> Item:
        """Make a leaf an item. A cube that lies in no first cube becomes one."""
        number = next(self._numbers)
        if not is_cube:
            self.to_divide.append(number)
        elif first:
            heappush(self._ready, (_BEGUN, branch.place(self._order), number))
        else:
            first = self.add_first_cube(branch)
            heappush(self._ready, (_DRAWN if first.is_drawn else _LATER, first.place, number))
        if not first:
            self.undivided += 1
        item = Item(number, branch, first, is_cube)
        self.items[number] = self.item_at[branch] = item
        return item

    def add_first_cube(self, branch: Branch) -> FirstCube:
        self.first_cubes[branch] = self.sample.add(branch.place(self._order))
        self.counts["cubes"] += 1
        return self.first_cubes[branch]

    def split_again(self, item: Item) -> None:
        item.is_cube = False
        self.to_divide.append(item.number)
        self.counts["cubes_split"] += 1

    def put_back(self, number: int) -> None:
        heappush(self._ready, (_BEGUN, self.items[number].branch.place(self._order), number))

    def take(self, only_sample: bool) -> Item | None:
        """The next cube to go out."""
        while self._ready and not (only_sample and self._ready[0][0] == _LATER):
            urgency, _, number = heappop(self._ready)
            item = self.items.get(number)
            if item and item.is_cube and item.first:
                if urgency == _LATER:
                    self.sample.note_start(item.first)
                return item
        return None

    def remove(self, item: Item, finisher: int | None = None) -> None:
        """Forget an item, and withdraw it from all actors but its finisher."""
        del self.items[item.number], self.item_at[item.branch]
        if not item.first:
            self.undivided -= 1
        self._queues.drop(item.number, finisher)

    def close(self, branch: Branch) -> None:
        """Close a refuted branch, and all that is refuted with it."""
        top = branch.highest_with()
        self.outline.close(branch, top)
        for each in top.preorder():
            if not (each.is_closed or each.children):
                self.refuted_share += 0.5**each.depth
            if first := self.first_cubes.pop(each, None):
                self.sample.finish(first)
                self.counts["cubes_done"] += 1
            if item := self.item_at.get(each):
                if item.is_cube:
                    self.counts["cubes_by_cores"] += 1
                self.remove(item)
        top.close(self._keeps_cover)
