"""Which core holds which cubes or queries (Wieringa, Niemenmaa and Heljanko, 2009).

Under multijob each item is with one core, and a core that runs out takes some of another's queue.
Under multijob+, one that finds none helps with an item that is running. Under multiconv all cores
hold the same items.

Cores are filed by what they need or can spare, so that an event never looks at them all.
"""

from collections.abc import Callable, Iterator
from itertools import islice

from ...protocol.messages.tasks import Advice, Withdraw
from ...protocol.options import Value
from .events import Advise, Command

_SLICES_AHEAD = 12  # So much work waits at each core, to last until the daemon sends more.
_SHORTEST_QUEUE, _LONGEST_QUEUE = 2, 1024
_MEMORY = 0.8  # Of the mean size of an item, from one report to the next.
_MOST_COMPARED = 8

_Cores = dict[int, None]  # A set that keeps its order.


def _file(cores: _Cores, core: int, belongs: bool) -> None:
    if belongs:
        cores[core] = None
    else:
        cores.pop(core, None)


class WorkQueues:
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
        self.occupied: dict[int, int] = {}  # The cores that are on another task, and its item.
        self._reservations: dict[int, _Cores] = {}  # By item, in any of these three ways.
        self._withdrawn: dict[int, list[int]] = {}  # Of which the cores are yet to be told.
        self._ticks = self._items = 0.0
        self._length = _SHORTEST_QUEUE
        self._empty: _Cores = {}  # These two and the next are not occupied.
        self._idle: _Cores = {}  # Nor do they help.
        self._low: _Cores = {}
        self._busy: _Cores = {}
        self._rich: _Cores = {}  # Some of their items wait.

    def join(self, core: int) -> None:
        self._queues[core] = {}
        self._refile(core)

    def leave(self, core: int) -> list[int]:
        """Returns the items that are now with nobody."""
        queue = self._queues.pop(core)
        for item in (*queue, self._helping.pop(core, None), self.occupied.pop(core, None)):
            if item in self._reservations:
                self._reservations[item].pop(core, None)
        for cores in (self._withdrawn, self._empty, self._idle, self._low, self._busy, self._rich):
            cores.pop(core, None)
        return [item for item in queue if item not in self._common]

    def note_effort(self, items: int, ticks: int) -> None:
        self._ticks, self._items = _MEMORY * self._ticks + ticks, _MEMORY * self._items + items
        length = int(self._ahead * self._items / max(self._ticks, 1))
        self._length = max(_SHORTEST_QUEUE, min(length, 2 * self._length, _LONGEST_QUEUE))

    def free_core(self) -> int | None:
        """One that is not occupied, and if possible has no queue."""
        others = (core for core in self._queues if core not in self.occupied)
        return next(iter(self._empty or others), None)

    def occupy(self, core: int, item: int) -> None:
        self._stop_helping(core)
        self.occupied[core] = item
        self._reservations.setdefault(item, {})[core] = None
        self._refile(core)

    def drop(self, item: int, finisher: int | None = None) -> None:
        """Take it from all cores. The one that has finished it need not be told."""
        self._common.pop(item, None)
        for core in self._reservations.pop(item, ()):
            self._queues[core].pop(item, None)
            for by_core in (self._helping, self.occupied):
                if by_core.get(core) == item:
                    del by_core[core]
            if core != finisher:
                self._withdrawn.setdefault(core, []).append(item)
            self._refile(core)

    def dealt(self) -> list[int]:
        return [item for queue in self._queues.values() for item in queue]

    def take_withdrawals(self) -> list[Command]:
        withdrawn, self._withdrawn = self._withdrawn, {}
        return [Advise(core, Withdraw(items)) for core, items in withdrawn.items()]

    def deal(self) -> list[Command]:
        return self.supply() + self.send_help()

    def supply(self) -> list[Command]:
        commands = self.take_withdrawals()
        if self._schedule == "multiconv":
            commands += self._deal_to_all()
        else:
            while (cores := self._empty or self._low) and (given := self._top_up(cores)):
                commands += given
            while self._empty and self._rich:
                commands += self._steal_for(next(iter(self._empty)))
        return commands

    def send_help(self) -> list[Command]:
        commands: list[Command] = []
        while self._idle and self._busy and self._schedule != "multijob":
            commands.append(self._help(next(iter(self._idle))))
        return commands

    def running_while_some_lack(self) -> list[int]:
        """Some of the items that cores are working on, if another core has none of its own."""
        return [item for _, item in self._running()] if self._empty else []

    def _refile(self, core: int) -> None:
        held, is_free = len(self._queues[core]), core not in self.occupied
        _file(self._empty, core, is_free and not held)
        _file(self._idle, core, is_free and not held and core not in self._helping)
        _file(self._low, core, is_free and held > 0 and 2 * held <= self._length)
        _file(self._busy, core, held > 0 or not is_free)
        _file(self._rich, core, self._waiting_at(core) > 0)

    def _fresh(self, count: int) -> list[int]:
        return list(islice(iter(self._source, None), max(count, 0)))

    def _top_up(self, cores: _Cores) -> list[Command]:
        """The first of them. The source may drop items, and so change what is filed there."""
        core = next(iter(cores))
        items = self._fresh(max(self._length - len(self._queues[core]), 1))
        return self._give(core, items)

    def _deal_to_all(self) -> list[Command]:
        commands, free = [], [core for core in self._queues if core not in self.occupied]
        if free and 2 * len(self._common) <= self._length:
            self._common |= dict.fromkeys(self._fresh(self._length - len(self._common)))
        for core in free:
            commands += self._give(core, [x for x in self._common if x not in self._queues[core]])
        return commands

    def _give(self, core: int, items: list[int]) -> list[Command]:
        if not items:
            return []
        self._stop_helping(core)
        self._queues[core] |= dict.fromkeys(items)
        for item in items:
            self._reservations.setdefault(item, {})[core] = None
        self._refile(core)
        return [*self.take_withdrawals(), Advise(core, self._advice(items))]

    def _waiting_at(self, core: int) -> int:
        return len(self._queues[core]) - (core not in self.occupied)

    def _steal_for(self, core: int) -> list[Command]:
        victim = max(islice(self._rich, _MOST_COMPARED), key=self._waiting_at)
        items = list(self._queues[victim])[-self._waiting_at(victim) // 2 :]
        for item in items:
            del self._queues[victim][item], self._reservations[item][victim]
        self._withdrawn.setdefault(victim, []).extend(items)
        self._refile(victim)
        return self._give(core, items)

    def _running(self) -> Iterator[tuple[int, int]]:
        """Some busy cores with their items: those that were helped longest ago."""
        for core in islice(self._busy, _MOST_COMPARED):
            queue = self._queues[core]
            yield core, next(iter(queue)) if queue else self.occupied[core]

    def _help(self, core: int) -> Command:
        owner, item = min(self._running(), key=lambda pair: len(self._reservations[pair[1]]))
        self._busy[owner] = self._busy.pop(owner)
        self._helping[core], self._reservations[item][core] = item, None
        self._refile(core)
        return Advise(core, self._advice([item]))

    def _stop_helping(self, core: int) -> None:
        if (item := self._helping.pop(core, None)) is not None:
            del self._reservations[item][core]
            self._withdrawn.setdefault(core, []).append(item)
