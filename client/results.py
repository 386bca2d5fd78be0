"""What Client and AsyncClient give back."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from itertools import chain
from typing import Any

from ..protocol import jobs
from ..protocol.wire import Message
from .output import literal_blocks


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
    warnings: list[str]
    submitted: float = field(repr=False)
    ended: float | None = field(repr=False)
    stats: dict[str, Any] = field(repr=False)
    _report: jobs.Report = field(repr=False, compare=False)

    @cached_property
    def model(self) -> list[int] | None:
        """A literal for each variable. Only `wait`, `solve` and `result` fetch it."""
        if (packed := self._report.model) is None:
            return None
        return list(chain.from_iterable(literal_blocks(packed, self._report.variables)))


@dataclass(frozen=True)
class Event:
    """Its `kind` is "state", with `info`; "notice", with `text`; or "progress", with the rest."""

    kind: str
    job: int
    info: JobInfo | None = None
    text: str | None = None
    phase: str | None = None
    cores: int | None = None
    stats: dict[str, Any] | None = field(default=None, repr=False)


def info_of(report: jobs.Report) -> JobInfo:
    known = vars(report) | {"_report": report, "warnings": report.warnings or []}
    return JobInfo(*(known[each.name] for each in fields(JobInfo)))


def ended_in_time(info: JobInfo, timeout: float | None) -> JobInfo:
    """For the last look at a job, once a wait's time is up."""
    if info.state not in jobs.ENDED:
        raise TimeoutError(f"job {info.job} has not ended after {timeout} s")
    return info


def event_of(message: Message, job: int | None) -> Event | None:
    match message:
        case jobs.Report(job=int() as number):
            return Event("state", number, info=info_of(message))
        case jobs.Notice() if job:
            return Event("notice", job, text=message.text)
        case jobs.Progress() if job:
            return Event("progress", job, **vars(message))
    return None
