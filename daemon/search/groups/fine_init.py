"""The group of `--mode walk`: local search on every actor, perhaps after FineInit (Li, 2018)."""

from dataclasses import replace

from ....protocol.messages import tasks
from ..events import Advise, Command, Event, Finish, Heard, Solve
from ..saved import SavedSearch
from .group import SharedState
from .walkers import WalkerGroup

_STUCK = "its units or assumptions contradict a clause. A walk cannot refute, but other modes can"


class FineInitGroup(WalkerGroup):
    """Walkers that pass on the cut, and each half's first solution.

    Each goes from half to half by itself. Only simplifying refutes, if the user has asked for it.
    """

    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared)
        self._cutter: int | None = None
        self._cut: bytes | None = None
        self._halves: dict[int, tasks.HalfSolved] = {}
        if shared.saved and shared.saved.walk:
            self._cut = shared.saved.walk["cut"]
            for each in shared.saved.walk["halves"]:
                self._halves[each["half"]] = tasks.HalfSolved(**each)

    def join(self, actor: int) -> list[Command]:
        self.ranks[actor] = self._free_rank()
        return self._start_cutting() or self._start_walking(actor)

    def leave(self, actor: int) -> list[Command]:
        if actor == self._cutter:
            self._cutter = None
        return super().leave(actor) + self._start_cutting()

    def handle(self, event: Event) -> list[Command]:
        match event:
            case Heard(actor, tasks.CutFound() as news):
                self._cut = news.bits
                self._cutter = None
                return self._start_walking(actor) + self._tell_others(actor, news)
            case Heard(actor, tasks.HalfSolved() as news) if news.half not in self._halves:
                self._halves[news.half] = news
                return self._tell_others(actor, news)
            case Heard(_, tasks.Stuck()):
                return [Finish("UNKNOWN", reason=_STUCK)]
        return super().handle(event)

    def least_needed(self) -> int:
        return max(self.ranks, key=lambda actor: (actor != self._cutter, self.ranks[actor]))

    def save(self, saved: SavedSearch) -> SavedSearch:
        halves = [vars(each) for each in self._halves.values()]
        return replace(saved, walk={"cut": self._cut, "halves": halves})

    def _start_cutting(self) -> list[Command]:
        """Have one actor cut, if that is due. Meanwhile the others walk on the whole formula."""
        is_needed = self._options["walk_halves"] == "graph" and self._cut is None
        if not is_needed or self._cutter is not None or not self.ranks:
            return []
        self._cutter = actor = self.least_needed()
        return [Solve(actor, self._tree.root, self.ranks[actor], task=tasks.CutInHalves)]

    def _start_walking(self, actor: int) -> list[Command]:
        commands: list[Command] = [self._order_for(actor)]
        if self._cut is not None:
            commands.append(Advise(actor, tasks.CutFound(self._cut)))
        return commands + [Advise(actor, half) for half in self._halves.values()]

    def _tell_others(self, finder: int, news: tasks.Advice) -> list[Command]:
        return [Advise(actor, news) for actor in self.ranks if actor != finder]
