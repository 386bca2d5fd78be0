"""Answers the queries of an iCNF file, on all cores. Its whole progress is its answers."""

from collections.abc import Sequence
from heapq import heappop, heappush

from ...protocol.messages import tasks
from ...protocol.messages.jobs import Answers, Stats
from ...protocol.options import Value
from . import events
from .events import Command, Finish, Publish
from .saved import SavedSearch
from .strategy import AtTheRoot
from .work_queues import WorkQueues

_MOST_PER_MESSAGE = 10_000


class QuerySeries(AtTheRoot):
    task = tasks.AnswerQueries

    def __init__(
        self,
        job: int,
        options: dict[str, Value],
        saved: SavedSearch | None,
        queries: int,
        earlier: Sequence[Answers],
    ) -> None:
        super().__init__(job, options, saved)
        self._total, self._open, self._satisfiable = queries, set(range(queries)), 0
        for answers in earlier:
            self._open.difference_update(answers.queries or ())
            self._satisfiable += sum(model is not None for model in answers.models)
        self._waiting = sorted(self._open)  # A heap.
        self._queues = WorkQueues(options, self._next, tasks.Ask)

    def stats(self) -> Stats:
        counts = {"queries": self._total, "answered": self._total - len(self._open)}
        return super().stats() | counts | {"models": self._satisfiable}

    def figures(self) -> dict[str, float]:
        return super().figures() | {"open_queries": len(self._open)}

    def _next(self) -> int | None:
        while self._waiting:
            if (query := heappop(self._waiting)) in self._open:
                return query
        return None

    def _react(self, event: events.Event) -> list[Command]:
        commands: list[Command] = []
        match event:
            case events.ActorJoined(core):
                self._queues.join(core)
                commands = self._join(core, self.task)
            case events.ActorLeft(core):
                self._leave(core)
                for query in self._queues.leave(core):
                    heappush(self._waiting, query)
            case events.Heard(core, tasks.Answered() as news):
                self._queues.note_effort(len(news.items), news.ticks)
                commands = self._take(news, core)
            case events.Refuted():
                commands = self._refute_all()
        if self._open:
            return commands + self._queues.deal()
        self.tree.refute(self.tree.root)
        return [*commands, Finish("SAT" if self._satisfiable else "UNSAT")]

    def _take(self, news: tasks.Answered, core: int | None) -> list[Command]:
        fresh = Publish([], [], [])
        for query, model, failed in zip(news.items, news.models, news.unsat_cores, strict=True):
            if query in self._open:
                self._open.remove(query)
                self._queues.drop(query, core)
                self._satisfiable += model is not None
                fresh.models.append(model)
                fresh.unsat_cores.append(failed)
                fresh.queries.append(query)
        return [fresh] if fresh.models else []

    def _refute_all(self) -> list[Command]:
        """The clauses before the first query have no model."""
        commands, rest = [], sorted(self._open)
        for start in range(0, len(rest), _MOST_PER_MESSAGE):
            some = rest[start : start + _MOST_PER_MESSAGE]
            answered = tasks.Answered(some, [None] * len(some), [[] for _ in some])
            commands += self._take(answered, None)
        return commands
