"""Which core holds which cubes or queries (Wieringa, Niemenmaa and Heljanko, 2009).

Under multijob each item is with one core, and a core that runs out takes some of another's queue.
Under multijob+, one that finds none helps with an item that is running. Under multiconv all cores
hold the same items.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import islice

from ...protocol.options import Value
from ...protocol.tasks import Advice, Withdraw
from .events import Advise, Command

_SLICES_AHEAD = 12  # So much work waits at each core, to last until the daemon sends more.
_SHORTEST_QUEUE, _LONGEST_QUEUE = 2, 1024
_MEMORY = 0.8  # Of the mean size of an item, from one report to the next.


class Desks:
    """`source` gives the next item, if there is one. `advice` puts items in a core's queue."""

    def __init__(
        self,
        options: dict[str, Value],
        source: Callable[[], int | None],
        advice: Callable[[list[int]], Advice],
    ) -> None:
        self._schedule, self._source, self._advice = options["schedule"], source, advice
        self._ahead = _SLICES_AHEAD * int(options["slice_ticks"])
        self._queues: dict[int, dict[int, None]] = {}
        self._common: dict[int, None] = {}  # Under multiconv.
        self._helping: dict[int, int] = {}
        self._withdrawn: dict[int, list[int]] = {}  # Of which the cores are yet to be told.
        self._ticks = self._items = 0.0
        self._length = _SHORTEST_QUEUE
        self.occupied: dict[int, int] = {}  # The cores that are on another task, and its item.

    def join(self, core: int) -> None:
        self._queues[core] = {}

    def leave(self, core: int) -> list[int]:
        """Returns the items that are now with nobody."""
        for by_core in (self._helping, self._withdrawn, self.occupied):
            by_core.pop(core, None)
        return [item for item in self._queues.pop(core) if item not in self._common]

    def note_effort(self, items: int, ticks: int) -> None:
        self._ticks, self._items = _MEMORY * self._ticks + ticks, _MEMORY * self._items + items
        length = int(self._ahead * self._items / max(self._ticks, 1))
        self._length = max(_SHORTEST_QUEUE, min(length, 2 * self._length, _LONGEST_QUEUE))

    def drop(self, item: int, finisher: int | None = None) -> None:
        """Take it from all cores. The one that has finished it need not be told."""
        self._common.pop(item, None)
        for core, queue in self._queues.items():
            has_it = queue.pop(item, True) is None
            for by_core in (self._helping, self.occupied):
                if by_core.get(core) == item:
                    has_it = by_core.pop(core) == item
            if has_it and core != finisher:
                self._withdrawn.setdefault(core, []).append(item)

    def dealt(self) -> list[int]:
        return [item for queue in self._queues.values() for item in queue]

    def take_withdrawals(self) -> list[Command]:
        withdrawn, self._withdrawn = self._withdrawn, {}
        return [Advise(core, Withdraw(items)) for core, items in withdrawn.items()]

    def deal(self) -> list[Command]:
        commands = self.take_withdrawals()
        free = sorted(self._queues.keys() - self.occupied, key=lambda core: len(self._queues[core]))
        if free and self._schedule == "multiconv":
            self._common |= dict.fromkeys(self._refill(self._common))
        for core in free:
            queue = self._queues[core]
            if self._schedule == "multiconv":
                commands += self._give(core, [item for item in self._common if item not in queue])
            else:
                commands += self._give(core, self._refill(queue))
        for core in free:
            if not self._queues[core]:
                commands += self._steal_for(core) or self._help(core)
        return commands

    def _refill(self, queue: dict[int, None]) -> list[int]:
        room = self._length - len(queue)
        return list(islice(iter(self._source, None), room)) if room >= len(queue) else []

    def _give(self, core: int, items: list[int]) -> list[Command]:
        if not items:
            return []
        self._queues[core] |= dict.fromkeys(items)
        if core in self._helping:
            self._withdrawn.setdefault(core, []).append(self._helping.pop(core))
        return [*self.take_withdrawals(), Advise(core, self._advice(items))]

    def _waiting_at(self, core: int) -> int:
        return len(self._queues[core]) - (core not in self.occupied)

    def _steal_for(self, core: int) -> list[Command]:
        victim = max(self._queues, key=self._waiting_at)
        if (waiting := self._waiting_at(victim)) <= 0:
            return []
        items = list(self._queues[victim])[-waiting // 2 :]
        for item in items:
            del self._queues[victim][item]
        self._withdrawn.setdefault(victim, []).extend(items)
        return self._give(core, items)

    def _running(self) -> Iterable[int]:
        yield from (next(iter(queue)) for queue in self._queues.values() if queue)
        yield from self.occupied.values()

    def _help(self, core: int) -> list[Command]:
        if self._schedule == "multijob" or core in self._helping:
            return []
        helpers = Counter(self._helping.values())
        if (item := min(self._running(), key=helpers.__getitem__, default=None)) is None:
            return []
        self._helping[core] = item
        return [Advise(core, self._advice([item]))]
