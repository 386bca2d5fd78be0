"""Which actor holds which cubes or queries (Wieringa, Niemenmaa and Heljanko, 2009).

Under multijob each item is with one actor, and an actor that runs out takes from another's queue.
Under multijob+, one that finds none helps with an item that is running. Under multiconv all actors
hold the same items.

Actors are filed by what they need or can spare, so that an event never looks at them all.
"""

from collections.abc import Callable, Iterator
from itertools import islice

from ....protocol.messages.tasks import Advice, Withdraw
from ....protocol.options import Value
from ..events import Advise, Command

_SLICES_AHEAD = 12  # So much work waits at each actor, to last until the daemon sends more.
_SHORTEST_QUEUE, _LONGEST_QUEUE = 2, 1024
_MEMORY = 0.8  # Of the mean size of an item, from one report to the next.
_MOST_COMPARED = 8

_Actors = dict[int, None]  # A set that keeps its order.


def _file(actors: _Actors, actor: int, belongs: bool) -> None:
    if belongs:
        actors[actor] = None
    else:
        actors.pop(actor, None)


class WorkQueues:
    """A queue for each actor. `source` gives the next item, if any, and `advice` sends items."""

    def __init__(
        self,
        options: dict[str, Value],
        source: Callable[[], int | None],
        advice: Callable[[list[int]], Advice],
    ) -> None:
        self._schedule = options["schedule"]
        self._source = source
        self._advice = advice
        self._ahead = _SLICES_AHEAD * int(options["slice_ticks"])
        self._queues: dict[int, dict[int, None]] = {}
        self._common: dict[int, None] = {}  # Under multiconv.
        self._helping: dict[int, int] = {}  # The actors that help, and with which item.
        self.occupied: dict[int, int] = {}  # The actors that are on another task, and its item.
        self._holders: dict[int, _Actors] = {}  # By item, in any of these three ways.
        self._withdrawn: dict[int, list[int]] = {}  # Of which the actors are yet to be told.
        self._ticks = self._items = 0.0
        self._length = _SHORTEST_QUEUE
        self._empty: _Actors = {}  # They are not occupied, and have no queue.
        self._idle: _Actors = {}  # Nor do they help.
        self._low: _Actors = {}  # They are not occupied, and their queues are short.
        self._busy: _Actors = {}  # They are occupied, or have a queue.
        self._backlogged: _Actors = {}  # Some of their items wait.

    def join(self, actor: int) -> None:
        self._queues[actor] = {}
        self._refile(actor)

    def leave(self, actor: int) -> list[int]:
        """Forget an actor, and return the items that are now with nobody."""
        queue = self._queues.pop(actor)
        for item in (*queue, self._helping.pop(actor, None), self.occupied.pop(actor, None)):
            if item in self._holders:
                self._holders[item].pop(actor, None)
        self._withdrawn.pop(actor, None)
        for actors in (self._empty, self._idle, self._low, self._busy, self._backlogged):
            actors.pop(actor, None)
        return [item for item in queue if item not in self._common]

    def note_effort(self, items: int, ticks: int) -> None:
        """Fit the length of the queues to the work that recent items took."""
        self._ticks = _MEMORY * self._ticks + ticks
        self._items = _MEMORY * self._items + items
        length = int(self._ahead * self._items / max(self._ticks, 1))
        self._length = max(_SHORTEST_QUEUE, min(length, 2 * self._length, _LONGEST_QUEUE))

    def free_actor(self) -> int | None:
        """An actor that is not occupied, and if possible has no queue."""
        others = (actor for actor in self._queues if actor not in self.occupied)
        return next(iter(self._empty or others), None)

    def occupy(self, actor: int, item: int) -> None:
        self._stop_helping(actor)
        self.occupied[actor] = item
        self._holders.setdefault(item, {})[actor] = None
        self._refile(actor)

    def drop(self, item: int, finisher: int | None = None) -> None:
        """Take an item from all actors. The one that has finished it need not be told."""
        self._common.pop(item, None)
        for actor in self._holders.pop(item, ()):
            self._queues[actor].pop(item, None)
            for by_actor in (self._helping, self.occupied):
                if by_actor.get(actor) == item:
                    del by_actor[actor]
            if actor != finisher:
                self._withdrawn.setdefault(actor, []).append(item)
            self._refile(actor)

    def dealt(self) -> list[int]:
        return [item for queue in self._queues.values() for item in queue]

    def take_withdrawals(self) -> list[Command]:
        withdrawn, self._withdrawn = self._withdrawn, {}
        return [Advise(actor, Withdraw(items)) for actor, items in withdrawn.items()]

    def supply(self) -> list[Command]:
        commands = self.take_withdrawals()
        if self._schedule == "multiconv":
            return commands + self._deal_to_all()
        while given := self._top_up():
            commands += given
        while self._empty and self._backlogged:
            commands += self._steal_for(next(iter(self._empty)))
        return commands

    def send_help(self) -> list[Command]:
        commands: list[Command] = []
        while self._idle and self._busy and self._schedule != "multijob":
            commands.append(self._help(next(iter(self._idle))))
        return commands

    def running_while_some_lack(self) -> list[int]:
        """Some of the items that actors are working on, if another actor has none of its own."""
        return [item for _, item in self._running()] if self._empty else []

    def _refile(self, actor: int) -> None:
        held = len(self._queues[actor])
        is_free = actor not in self.occupied
        _file(self._empty, actor, is_free and not held)
        _file(self._idle, actor, is_free and not held and actor not in self._helping)
        _file(self._low, actor, is_free and held > 0 and 2 * held <= self._length)
        _file(self._busy, actor, held > 0 or not is_free)
        _file(self._backlogged, actor, self._waiting_at(actor) > 0)

    def _fresh(self, count: int) -> list[int]:
        return list(islice(iter(self._source, None), max(count, 0)))

    def _top_up(self) -> list[Command]:
        """Fill one queue. The source may drop items, and so change how the actors are filed."""
        actor = next(iter(self._empty or self._low), None)
        if actor is None:
            return []
        items = self._fresh(max(self._length - len(self._queues[actor]), 1))
        return self._give(actor, items)

    def _deal_to_all(self) -> list[Command]:
        commands: list[Command] = []
        free = [actor for actor in self._queues if actor not in self.occupied]
        if free and 2 * len(self._common) <= self._length:
            self._common |= dict.fromkeys(self._fresh(self._length - len(self._common)))
        for actor in free:
            missing = [item for item in self._common if item not in self._queues[actor]]
            commands += self._give(actor, missing)
        return commands

    def _give(self, actor: int, items: list[int]) -> list[Command]:
        if not items:
            return []
        self._stop_helping(actor)
        self._queues[actor] |= dict.fromkeys(items)
        for item in items:
            self._holders.setdefault(item, {})[actor] = None
        self._refile(actor)
        return [*self.take_withdrawals(), Advise(actor, self._advice(items))]

    def _waiting_at(self, actor: int) -> int:
        held = len(self._queues[actor])
        return held if actor in self.occupied else held - 1

    def _steal_for(self, actor: int) -> list[Command]:
        victim = max(islice(self._backlogged, _MOST_COMPARED), key=self._waiting_at)
        items = list(self._queues[victim])[-self._waiting_at(victim) // 2 :]
        for item in items:
            del self._queues[victim][item], self._holders[item][victim]
        self._withdrawn.setdefault(victim, []).extend(items)
        self._refile(victim)
        return self._give(actor, items)

    def _running(self) -> Iterator[tuple[int, int]]:
        """Some busy actors with their items: those that were helped longest ago."""
        for actor in islice(self._busy, _MOST_COMPARED):
            queue = self._queues[actor]
            yield actor, next(iter(queue)) if queue else self.occupied[actor]

    def _help(self, actor: int) -> Command:
        owner, item = min(self._running(), key=lambda pair: len(self._holders[pair[1]]))
        self._busy[owner] = self._busy.pop(owner)
        self._helping[actor] = item
        self._holders[item][actor] = None
        self._refile(actor)
        return Advise(actor, self._advice([item]))

    def _stop_helping(self, actor: int) -> None:
        if actor in self._helping:
            item = self._helping.pop(actor)
            del self._holders[item][actor]
            self._withdrawn.setdefault(actor, []).append(item)
