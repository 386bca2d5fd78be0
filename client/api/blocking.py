"""The blocking Python client. docs/python.md is its manual."""

import os
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import Unpack

from ...protocol.messages import jobs
from ...protocol.messages.wire import Message
from ...protocol.system.machine import Home
from ..output.answers import InOrder
from ..transport.calls import Replies, ask, expect, fetch, follow, list_jobs, replies, report_among
from ..transport.link import Link, reach
from .requests import Formula, Limits, Settings, checked, opened, resume_request
from .results import Event, JobInfo, ended_in_time, events_of, info_of


def _events(messages: Iterator[Message], job: int | None) -> Iterator[Event]:
    order = InOrder()
    return (event for message in messages for event in events_of(message, job, order))


def _outcome(messages: Replies) -> JobInfo:
    answers: list[jobs.Answers] = []
    with closing(messages):
        return info_of(report_among(messages, answers.append), answers)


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
        return _outcome(self._submit(formula, False, settings))

    def submit(self, formula: Formula, **settings: Unpack[Settings]) -> int:
        """Returns the job's id once the job is on disk. The job outlives this process."""
        with closing(self._submit(formula, True, settings)) as messages:
            return next(each for each in messages if isinstance(each, jobs.Accepted)).job

    def wait(self, job: int, timeout: float | None = None) -> JobInfo:
        """Until the job has ended. After a TimeoutError the job goes on."""
        with suppress(TimeoutError):
            return _outcome(self._follow(job, timeout))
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
        """As `status`, with the models."""
        answers: list[jobs.Answers] = []
        return info_of(fetch(self._home, checked(jobs.AskJob(job)).job, answers.append), answers)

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

    def _follow(self, job: int, timeout: float | None = None) -> Replies:
        return follow(self._home, checked(jobs.Follow(job)).job, timeout)

    def _submit(self, formula: Formula, detach: bool, settings: Settings) -> Replies:
        with opened(formula, detach, settings) as messages, reach(self._home) as link:
            yield from replies(link, messages)
