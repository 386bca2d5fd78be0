"""What Client and AsyncClient give back."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

from ...protocol.messages import jobs
from ...protocol.messages.wire import Message
from ..output.answers import InOrder, Reply
from ..output.printer import json_fields


@dataclass(frozen=True)
class Query:
    """The answer to one query of an iCNF file."""

    answer: str
    model: list[int] | None
    core: list[int] | None


def _query_of(reply: Reply) -> Query:
    return Query(reply.answer, reply.literals(), reply.core)


@dataclass(frozen=True)
class JobInfo:
    """A job as it stood at one moment. The fields are those of `satctl status --json`."""

    job: int
    state: str
    answer: str | None
    reason: str | None
    name: str
    label: str
    priority: int
    cores: int
    resumable: bool
    proof: str | None
    certified: bool
    core: list[int] | None
    complete: bool | None
    warnings: list[str]
    submitted: float = field(repr=False)
    ended: float | None = field(repr=False)
    stats: dict[str, Any] = field(repr=False)
    _report: jobs.Report = field(repr=False, compare=False)
    _replies: list[Reply] | None = field(repr=False, compare=False)

    @cached_property
    def model(self) -> list[int] | None:
        """Only `wait`, `solve` and `result` fetch this, `models` and `queries`."""
        if self._replies and self.complete is not None:
            return self._replies[0].literals()
        return Reply(self._report.model, self._report.variables).literals()

    @cached_property
    def models(self) -> list[list[int]] | None:
        if self._replies is None or self.complete is None:
            return None
        return [reply.literals() or [] for reply in self._replies]

    @cached_property
    def queries(self) -> list[Query] | None:
        has_queries = self._replies is not None and self.stats["queries"]
        return list(map(_query_of, self._replies or ())) if has_queries else None


@dataclass(frozen=True)
class Event:
    """Its `kind` says which of the other fields it has, as docs/python.md lists them."""

    kind: str
    job: int
    info: JobInfo | None = None
    text: str | None = None
    phase: str | None = None
    cores: int | None = None
    stats: dict[str, Any] | None = field(default=None, repr=False)
    model: list[int] | None = field(default=None, repr=False)
    query: Query | None = None


def info_of(report: jobs.Report, answers: list[jobs.Answers] | None = None) -> JobInfo:
    order, replies = InOrder(), None
    if answers is not None:
        replies = [reply for some in answers for reply in order.take(some)]
        replies += order.rest(report.stats["queries"])
    known = json_fields(report) | {"_report": report, "_replies": replies}
    values: list[Any] = [known[each.name] for each in fields(JobInfo)]
    return JobInfo(*values)


def ended_in_time(info: JobInfo, timeout: float | None) -> JobInfo:
    """For the last look at a job, once a wait's time is up."""
    if info.state not in jobs.ENDED:
        raise TimeoutError(f"job {info.job} has not ended after {timeout} s")
    return info


def events_of(message: Message, job: int | None, order: InOrder) -> Iterator[Event]:
    match message:
        case jobs.Report(job=int() as number):
            for reply in order.rest(message.stats["queries"] if job else 0):
                yield Event("query", number, query=_query_of(reply))
            yield Event("state", number, info=info_of(message))
        case jobs.Notice() if job:
            yield Event("notice", job, text=message.text)
        case jobs.Progress() if job:
            yield Event("progress", job, **vars(message))
        case jobs.Answers(queries=None) if job:
            yield from (Event("model", job, model=each.literals()) for each in order.take(message))
        case jobs.Answers() if job:
            yield from (Event("query", job, query=_query_of(each)) for each in order.take(message))
