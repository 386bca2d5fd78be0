"""The open work in a tree of cubes: what is ready, and in which order it goes out."""

from collections import Counter
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count

from ....protocol.cubes import Branch, Place
from ....protocol.options import Value
from .sample import Lot, Sample

_BEGUN, _DRAWN, _LATER = range(3)  # Parts of a lot go first, so that its cost is soon known.


@dataclass(eq=False)
class Item:
    """A cube, or a branch that is being divided or waits for that."""

    number: int
    branch: Branch
    lot: Lot | None  # None above the first cubes.
    is_cube: bool
    is_final: bool = False  # Dividing it has failed.
    parts: int = 0  # Above the first cubes: to divide it into, if not `cube_count`.
    is_coarse: bool = False  # Those parts are yet to be divided into the first cubes.


class Stock:
    def __init__(self, options: dict[str, Value], seed: int) -> None:
        self._order = options["cube_order"]
        self._numbers = count()
        self._ready: list[tuple[int, Place, int]] = []  # A heap.
        self.items: dict[int, Item] = {}
        self.at: dict[Branch, Item] = {}
        self.lots: dict[Branch, Lot] = {}  # The open ones.
        self.sample = Sample(float(options["cube_sample"]), seed)
        self.undivided = 0  # Items above the first cubes.
        self.counts: Counter[str] = Counter()

    def add(self, branch: Branch, lot: Lot | None, is_cube: bool) -> Item:
        """A cube with no lot starts one."""
        is_first = is_cube and not lot
        lot = self.start_lot(branch) if is_first else lot
        item = Item(next(self._numbers), branch, lot, is_cube)
        self.items[item.number] = self.at[branch] = item
        self.undivided += not lot
        if lot and is_cube:
            rank = _BEGUN if not is_first else _DRAWN if lot.is_drawn else _LATER
            place = lot.place if is_first else branch.place(self._order)
            heappush(self._ready, (rank, place, item.number))
        return item

    def start_lot(self, branch: Branch) -> Lot:
        self.lots[branch] = lot = self.sample.add(branch.place(self._order))
        self.counts["cubes"] += 1
        return lot

    def put_back(self, number: int) -> None:
        heappush(self._ready, (_BEGUN, self.items[number].branch.place(self._order), number))

    def take(self, only_sample: bool) -> Item | None:
        while self._ready and not (only_sample and self._ready[0][0] == _LATER):
            rank, _, number = heappop(self._ready)
            if (item := self.items.get(number)) and item.is_cube and item.lot:
                if rank == _LATER:
                    self.sample.note_start(item.lot)
                return item
        return None

    def remove(self, item: Item) -> None:
        del self.items[item.number], self.at[item.branch]
        self.undivided -= not item.lot

    def close(self, branch: Branch) -> None:
        if lot := self.lots.pop(branch, None):
            self.sample.finish(lot)
            self.counts["cubes_done"] += 1
