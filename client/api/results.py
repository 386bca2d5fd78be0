"""What Client and AsyncClient give back."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ...protocol.messages import jobs
from ...protocol.messages.wire import Message
from ..output.answers import AnswerOrder, OneAnswer
from ..output.printer import json_fields
from ..output.subset import Clause, Explanation


@dataclass(frozen=True)
class Query:
    """The answer to one query of an iCNF file."""

    answer: str
    model: list[int] | None
    core: list[int] | None


def _query_of(each: OneAnswer) -> Query:
    return Query(each.answer, each.literals(), each.unsat_core)


@dataclass(frozen=True)
class JobInfo:
    """A job as it stood at one moment, with the fields of `satctl status --json`.

    Only `wait`, `solve` and `result` fetch `model`, `models`, `queries`, `subset` and `clauses`.
    """

    job: int
    state: str
    stats: dict[str, Any] = field(repr=False)
    answer: str | None
    reason: str | None
    warnings: list[str]
    name: str
    label: str
    priority: int
    cores: int
    submitted: float = field(repr=False)
    ended: float | None = field(repr=False)
    resumable: bool
    proof: str | None
    certified: bool
    core: list[int] | None
    complete: bool | None
    cost: int | None
    lower_bound: int | None
    minimal: bool | None
    subset: list[int] | None
    clauses: list[Clause] | None = field(repr=False, compare=False)
    _report: jobs.Report = field(repr=False, compare=False)
    _answers: list[OneAnswer] | None = field(repr=False, compare=False)

    @cached_property
    def model(self) -> list[int] | None:
        if self._answers and not self.stats["queries"]:
            return self._answers[0].literals()
        return OneAnswer(self._report.model, self._report.variables).literals()

    @cached_property
    def models(self) -> list[list[int]] | None:
        if self._answers is None or self.stats["queries"]:
            return None
        if not self._answers and self.complete is None:
            return None
        return [each.literals() or [] for each in self._answers]

    @cached_property
    def queries(self) -> list[Query] | None:
        if self._answers is None or not self.stats["queries"]:
            return None
        return list(map(_query_of, self._answers))


@dataclass(frozen=True)
class Event:
    """One piece of a job's news. Its `kind` says which of the other fields it has."""

    kind: str
    job: int
    info: JobInfo | None = None
    text: str | None = None
    phase: str | None = None
    cores: int | None = None
    stats: dict[str, Any] | None = field(default=None, repr=False)
    model: list[int] | None = field(default=None, repr=False)
    query: Query | None = None
    cost: int | None = None
    lower_bound: int | None = None


class KeptAnswers(list[jobs.Answers]):
    """The Answers among a job's news, and its explanation."""

    def __init__(self) -> None:
        super().__init__()
        self.explanation = Explanation()

    def take(self, message: Message) -> None:
        if isinstance(message, jobs.Answers):
            self.append(message)
        elif isinstance(message, jobs.SubsetClauses):
            self.explanation.take(message)


def info_of(report: jobs.Report, answers: list[jobs.Answers] | None = None) -> JobInfo:
    ordered = None
    if answers is not None:
        order = AnswerOrder()
        ordered = [each for some in answers for each in order.take(some)]
        ordered += order.rest(report.stats["queries"])
    fields: dict[str, Any] = json_fields(report) | {"subset": None, "clauses": None}
    if isinstance(answers, KeptAnswers) and answers.explanation.is_known:
        fields |= {"subset": answers.explanation.numbers, "clauses": answers.explanation.clauses}
    return JobInfo(**fields, _report=report, _answers=ordered)


def ended_in_time(info: JobInfo, timeout: float | None) -> JobInfo:
    """The last look at a job, once a wait's time is up. Raises TimeoutError if it goes on."""
    if info.state not in jobs.ENDED:
        raise TimeoutError(f"job {info.job} has not ended after {timeout} s")
    return info


class EventReader:
    """Says what messages mean to a caller that follows this job, or with None all jobs.

    With 0, it follows the job that is accepted next.
    """

    def __init__(self, job: int | None) -> None:
        self._job = job
        self._order = AnswerOrder()
        self._kept = KeptAnswers()  # Only its explanation.
        self._cost: int | None = None  # Of the last model that it gave.

    def events_of(self, message: Message) -> Iterator[Event]:
        job, order = self._job, self._order
        match message:
            case jobs.Accepted():
                self._job = message.job
            case jobs.Report(job=int() as number):
                for each in order.rest(message.stats["queries"] if job else 0):
                    yield Event("query", number, query=_query_of(each))
                if job and message.model and message.cost not in (None, self._cost):
                    yield self._model_event(number, message)
                kept = self._kept if self._kept.explanation.is_known else None
                yield Event("state", number, info=info_of(message, kept))
            case jobs.Notice() if job:
                yield Event("notice", job, text=message.text)
            case jobs.Progress() if job:
                yield Event("progress", job, **vars(message))
            case jobs.Answers(queries=None) if job:
                yield from (
                    Event("model", job, model=one.literals()) for one in order.take(message)
                )
            case jobs.Answers() if job:
                yield from (
                    Event("query", job, query=_query_of(one)) for one in order.take(message)
                )
            case jobs.Improved(model=None) if job:
                yield Event("bound", job, cost=message.cost, lower_bound=message.lower_bound)
            case jobs.Improved(cost=int(cost)) if job and (self._cost is None or cost < self._cost):
                yield self._model_event(job, message)
            case jobs.SubsetClauses():
                self._kept.take(message)

    def _model_event(self, job: int, best: jobs.Improved | jobs.Report) -> Event:
        self._cost = best.cost
        model = OneAnswer(best.model, best.variables).literals()
        return Event("model", job, model=model, cost=best.cost, lower_bound=best.lower_bound)
