"""The blocking Python client. docs/python.md is its manual."""

import os
from collections.abc import Iterator
from contextlib import suppress
from typing import Unpack

from ..protocol import jobs
from ..protocol.machine import Home
from ..protocol.wire import Message
from .calls import ask, expect, follow, list_jobs, replies
from .link import Link, reach
from .requests import Formula, Limits, M, Settings, checked, opened, resume_request
from .results import Event, JobInfo, ended_in_time, event_of, info_of


def _events(messages: Iterator[Message], job: int | None) -> Iterator[Event]:
    return (event for message in messages if (event := event_of(message, job)))


def _until_closed(link: Link) -> Iterator[Message]:
    """Its first item says that the daemon has taken the request."""
    with link:
        yield from replies(link, [jobs.Watch()])


class Client:
    """Talks to the daemon of `home`, or the user's own, and starts it if need be.

    It holds no connection between calls, so threads may share it.
    """

    def __init__(self, home: str | os.PathLike[str] | None = None) -> None:
        self._home = Home(None if home is None else os.path.abspath(home))

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def solve(self, formula: Formula, **settings: Unpack[Settings]) -> JobInfo:
        """Submit a path or clauses, and wait. An exception or this process's end cancels it."""
        return info_of(self._submit(formula, False, settings, jobs.Report))

    def submit(self, formula: Formula, **settings: Unpack[Settings]) -> int:
        """Returns the job's id once the job is on disk. The job outlives this process."""
        return self._submit(formula, True, settings, jobs.Accepted).job

    def wait(self, job: int, timeout: float | None = None) -> JobInfo:
        """Until the job has ended. After a TimeoutError the job goes on."""
        with suppress(TimeoutError):
            (report,) = (m for m in self._follow(job, timeout) if isinstance(m, jobs.Report))
            return info_of(report)
        return ended_in_time(self.result(job), timeout)

    def events(self, job: int | None = None) -> Iterator[Event]:
        """A job's notices, progress and end. With no job, each change of any job from now on."""
        if job is not None:
            return _events(self._follow(job), job)
        expect(jobs.Watching, next(messages := _until_closed(reach(self._home))))
        return _events(messages, None)

    def status(self, job: int) -> JobInfo:
        return self._ask(jobs.AskJob(job))

    def result(self, job: int) -> JobInfo:
        """As `status`, with the model."""
        return self._ask(jobs.AskJob(job, model=True))

    def jobs(self) -> list[JobInfo]:
        return list(map(info_of, list_jobs(self._home)))

    def cancel(self, job: int) -> JobInfo:
        return self._ask(jobs.Cancel(job))

    def pause(self, job: int) -> JobInfo:
        """Returns once the checkpoint is written."""
        return self._ask(jobs.Pause(job))

    def resume(self, job: int, **more: Unpack[Limits]) -> JobInfo:
        return self._ask(resume_request(job, more))

    def set_priority(self, job: int, priority: int) -> JobInfo:
        return self._ask(jobs.SetPriority(job, priority))

    def remove(self, job: int) -> None:
        ask(self._home, checked(jobs.Remove(job)), jobs.Removed)

    def prune(self, older_than: float) -> int:
        """Remove the jobs that ended so many seconds ago or more. Returns how many."""
        return ask(self._home, checked(jobs.Prune(older_than)), jobs.Removed).jobs

    def _ask(self, request: Message) -> JobInfo:
        return info_of(ask(self._home, checked(request)))

    def _follow(self, job: int, timeout: float | None = None) -> Iterator[Message]:
        return follow(self._home, checked(jobs.Follow(job)).job, timeout)

    def _submit(self, formula: Formula, detach: bool, settings: Settings, last: type[M]) -> M:
        with (
            opened(formula, detach, settings) as messages,
            reach(self._home, settings.get("cores") or 1) as link,
        ):
            return next(reply for reply in replies(link, messages) if isinstance(reply, last))
