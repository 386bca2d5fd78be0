"""Answers the queries of an iCNF file, on all actors."""

from collections.abc import Sequence
from heapq import heappop, heappush

from ...protocol.messages import tasks
from ...protocol.messages.jobs import Answers, Stats
from .events import Command, Event, Finish, Heard, Publish, Refuted
from .groups.group import RootGroup, SharedState
from .groups.work_queues import WorkQueues

_MOST_PER_MESSAGE = 10_000


class QueryGroup(RootGroup):
    """Actors that answer so many `queries`, in the file's order. Its progress is `earlier`."""

    task = tasks.AnswerQueries

    def __init__(self, shared: SharedState, queries: int, earlier: Sequence[Answers]) -> None:
        super().__init__(shared)
        self._total = queries
        self._open = set(range(queries))
        self._satisfiable = 0
        for answers in earlier:
            self._open.difference_update(answers.queries or ())
            self._satisfiable += sum(model is not None for model in answers.models)
        self._waiting = sorted(self._open)  # A heap.
        self._queues = WorkQueues(shared.options, self._next, tasks.Ask)

    def join(self, actor: int) -> list[Command]:
        self._queues.join(actor)
        return super().join(actor) + self._deal()

    def leave(self, actor: int) -> list[Command]:
        for query in self._queues.leave(actor):
            heappush(self._waiting, query)
        return super().leave(actor) + self._deal()

    def handle(self, event: Event) -> list[Command]:
        match event:
            case Heard(actor, tasks.Answered() as news):
                self._queues.note_effort(len(news.items), news.ticks)
                return self._take(news, actor) + self._deal()
            case Refuted():
                return self._refute_all() + self._deal()
        return self._deal()

    def stats(self) -> Stats:
        answered = self._total - len(self._open)
        return {"queries": self._total, "answered": answered, "models": self._satisfiable}

    def figures(self) -> dict[str, float]:
        return {"open_queries": len(self._open)}

    def _deal(self) -> list[Command]:
        if self._open:
            return self._queues.supply() + self._queues.send_help()
        self._tree.refute(self._tree.root)
        return [Finish("SAT" if self._satisfiable else "UNSAT")]

    def _next(self) -> int | None:
        while self._waiting:
            query = heappop(self._waiting)
            if query in self._open:
                return query
        return None

    def _take(self, news: tasks.Answered, actor: int | None) -> list[Command]:
        fresh = Publish([], [], [])
        for query, model, unsat_core in zip(news.items, news.models, news.unsat_cores, strict=True):
            if query in self._open:
                self._open.remove(query)
                self._queues.drop(query, actor)
                fresh.models.append(model)
                fresh.unsat_cores.append(unsat_core)
                fresh.queries.append(query)
        self._satisfiable += sum(model is not None for model in fresh.models)
        return [fresh] if fresh.models else []

    def _refute_all(self) -> list[Command]:
        """Answer all open queries, since the clauses before the first have no model."""
        commands: list[Command] = []
        rest = sorted(self._open)
        for start in range(0, len(rest), _MOST_PER_MESSAGE):
            some = rest[start : start + _MOST_PER_MESSAGE]
            answered = tasks.Answered(some, [None] * len(some), [[] for _ in some])
            commands += self._take(answered, None)
        return commands
