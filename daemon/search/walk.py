"""Local search on every core: a portfolio of random streams, perhaps after FineInit (Li, 2018).

Each walker goes from half to half by itself. This passes on the cut, and each first solution.
"""

from dataclasses import replace

from ...protocol.messages import tasks
from ...protocol.options import Value
from . import events
from .events import Advise, AnswerUnsat, Command, Finish, Solve
from .saved import SavedSearch
from .strategy import Strategy

_STUCK = "its units or assumptions contradict a clause. A walk cannot refute, but other modes can"


class WalkSearch(Strategy):
    task = tasks.LocalSearch

    def __init__(self, job: int, options: dict[str, Value], saved: SavedSearch | None) -> None:
        super().__init__(job, options, saved)
        stored = saved.walk if saved and saved.walk else {"cut": None, "halves": []}
        self._cut: bytes | None = stored["cut"]
        self._halves = {each["half"]: tasks.HalfSolved(**each) for each in stored["halves"]}
        self._cutter: int | None = None

    def save(self) -> SavedSearch:
        halves = [vars(each) for each in self._halves.values()]
        return replace(super().save(), walk={"cut": self._cut, "halves": halves})

    def least_needed(self) -> int:
        ranks = self._walkers.ranks
        return max(ranks, key=lambda core: (core != self._cutter, ranks[core]))

    def _share_out(self, event: events.Event) -> list[Command] | None:
        match event:
            case events.ActorJoined(core):
                order = self._walkers.join(core)
                return self._start_cutting() or self._briefed(order)
            case events.ActorLeft(core):
                del self._walkers.ranks[core]
                self._cutter = None if core == self._cutter else self._cutter
                return self._start_cutting()
            case events.Heard(core, tasks.CutFound() as news):
                self._cut, self._cutter = news.bits, None
                return self._briefed(self._walkers.order_for(core)) + self._tell_others(core, news)
            case events.Heard(core, tasks.HalfSolved() as news) if news.half not in self._halves:
                self._halves[news.half] = news
                return self._tell_others(core, news)
            case events.Heard(_, tasks.Stuck()):
                return [Finish("UNKNOWN", reason=_STUCK)]
        return None

    def _react(self, event: events.Event) -> list[Command]:
        """Only simplifying refutes, and only if the user has asked for that."""
        if not isinstance(event, events.Refuted):
            return []
        self.tree.refute(self.tree.root)
        return [AnswerUnsat()]

    def _start_cutting(self) -> list[Command]:
        """Meanwhile the others walk on the whole formula."""
        is_needed = self._options["walk_halves"] == "graph" and self._cut is None
        if not is_needed or self._cutter is not None or not self._walkers.ranks:
            return []
        self._cutter = self._walkers.last()
        rank = self._walkers.ranks[self._cutter]
        return [Solve(self._cutter, self.tree.root, rank, task=tasks.CutInHalves)]

    def _briefed(self, order: Solve) -> list[Command]:
        known = [
            *([] if self._cut is None else [tasks.CutFound(self._cut)]),
            *self._halves.values(),
        ]
        return [order, *(Advise(order.actor, advice) for advice in known)]

    def _tell_others(self, finder: int, news: tasks.Advice) -> list[Command]:
        return [Advise(core, news) for core in self._walkers.ranks if core != finder]
