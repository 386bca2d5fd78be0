"""The blocking Python client."""

import os
from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager, closing, suppress
from typing import TYPE_CHECKING, Any

from ...protocol.messages import jobs
from ...protocol.messages.wire import Message
from ...protocol.system.machine import Home
from ..transport.calls import Replies, ask, call, expect, follow, list_jobs, until
from .requests import Formula, checked, opened, resume_request
from .results import Event, EventReader, JobInfo, KeptAnswers, ended_in_time, info_of

if TYPE_CHECKING:
    from ..session.blocking import Session


def _outcome(news: Replies) -> JobInfo:
    answers = KeptAnswers()
    return info_of(until(jobs.Report, news, answers.take), answers)


class Client(AbstractContextManager["Client"]):
    """Talks to the daemon of `home`, or the user's own, and starts it if need be.

    It holds no connection between calls, so threads may share it. The `settings` of a job are
    the flags of `satctl submit`, with `options` as a dictionary in place of `--set`.
    """

    def __init__(self, home: str | os.PathLike[str] | None = None) -> None:
        self._home = Home(None if home is None else os.path.abspath(home))

    def __exit__(self, *_: object) -> None:
        pass

    def solve(self, formula: Formula, **settings: Any) -> JobInfo:
        """Submit a path or clauses, and wait. An exception or this process's end cancels it."""
        with opened(formula, False, settings) as messages:
            return _outcome(call(self._home, messages))

    def stream(self, formula: Formula, **settings: Any) -> Generator[Event, None, None]:
        """As `solve`, but it gives all the job's events. Closing it cancels the job."""
        reader = EventReader(0)
        with (
            opened(formula, False, settings) as messages,
            closing(call(self._home, messages)) as news,
        ):
            for message in news:
                yield from reader.events_of(message)
                if isinstance(message, jobs.Report):
                    return

    def submit(self, formula: Formula, **settings: Any) -> int:
        """Submit a job that outlives this process. Returns its id once it is on disk."""
        with opened(formula, True, settings) as messages:
            return until(jobs.Accepted, call(self._home, messages)).job

    def session(
        self, cores: int | None = None, label: str | None = None, **settings: Any
    ) -> "Session":
        """An incremental solver whose hard calls also get the daemon's cores."""
        from ..session.blocking import Session

        return Session(self._home, cores, label, **settings)

    def wait(self, job: int, timeout: float | None = None) -> JobInfo:
        """Wait until the job has ended. After a TimeoutError the job goes on."""
        with suppress(TimeoutError):
            return _outcome(follow(self._home, checked(jobs.Follow(job)), timeout))
        return ended_in_time(self.result(job), timeout)

    def events(self, job: int | None = None) -> Iterator[Event]:
        """A job's notices, progress and end. With no job, each change of any job from now on."""
        if job is None:
            news = call(self._home, [jobs.Watch()])
            expect(jobs.Watching, next(news))
        else:
            news = follow(self._home, checked(jobs.Follow(job)))
        reader = EventReader(job)
        return (event for message in news for event in reader.events_of(message))

    def status(self, job: int) -> JobInfo:
        return self._ask(jobs.AskJob(job))

    def result(self, job: int) -> JobInfo:
        """As `status`, with the models."""
        return _outcome(call(self._home, [checked(jobs.AskJob(job, model=True))]))

    def jobs(self) -> list[JobInfo]:
        return list(map(info_of, list_jobs(self._home)))

    def cancel(self, job: int) -> JobInfo:
        return self._ask(jobs.Cancel(job))

    def pause(self, job: int) -> JobInfo:
        """Free the job's cores. Returns once its checkpoint is written."""
        return self._ask(jobs.Pause(job))

    def resume(self, job: int, **limits: Any) -> JobInfo:
        return self._ask(resume_request(job, limits))

    def set_priority(self, job: int, priority: int) -> JobInfo:
        return self._ask(jobs.SetPriority(job, priority))

    def remove(self, job: int) -> None:
        ask(self._home, checked(jobs.Remove(job)), jobs.Removed)

    def prune(self, older_than: float) -> int:
        """Remove the jobs that ended so many seconds ago or more. Returns how many."""
        return ask(self._home, checked(jobs.Prune(older_than)), jobs.Removed).jobs

    def _ask(self, request: Message) -> JobInfo:
        return info_of(ask(self._home, checked(request)))
