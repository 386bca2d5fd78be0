"""Gives cores to jobs, first come first served, and routes what the actors say."""

import asyncio
from collections.abc import Callable
from importlib.metadata import version
from itertools import count

from ..protocol import text
from ..protocol.jobs import Status, Submit
from ..protocol.wire import Message
from .job import Job
from .pool import Pool
from .spool import Spool


class Supervisor:
    def __init__(self, cores: int, spool: Spool, pool: type[Pool] = Pool) -> None:
        self._spool = spool
        self._pool = pool(cores, self)
        self._version = version("satd")
        self._numbers = count(1)
        self._jobs: list[Job] = []  # From their first byte until their client has its report.
        self._queue: list[Job] = []  # Those with all their input.
        self._told_of_compiling: set[Job] = set()

    def status(self) -> Status:
        pool, running = self._pool, sum(job.has_started for job in self._jobs)
        queued = len(self._jobs) - running
        return Status(
            self._version, pool.cores, pool.ready, pool.compiling, running, queued, pool.trouble
        )

    @property
    def has_jobs(self) -> bool:
        return bool(self._jobs)

    def open_job(self, request: Submit, notify: Callable[[str], None]) -> Job:
        job = Job(next(self._numbers), request, self._pool, self._spool, notify)
        self._jobs.append(job)
        if (request.cores or 0) > self._pool.cores:
            notify(
                f"the daemon has only {text.count(self._pool.cores, 'core')}. For "
                f"{request.cores}, run `satctl daemon stop` and submit again."
            )
        return job

    def enqueue(self, job: Job) -> None:
        self._queue.append(job)
        self.on_pool_change()
        if not job.cores and (ahead := sum(not other.report.done() for other in self._queue[:-1])):
            job.notify(f"queued behind {text.count(ahead, 'job')}")

    def close_job(self, job: Job) -> None:
        job.finish("cancelled", reason="its client went away")
        self._jobs.remove(job)
        self._queue = [other for other in self._queue if other is not job]
        self._told_of_compiling.discard(job)
        asyncio.get_running_loop().run_in_executor(None, self._spool.discard, job.folder)

    def cancel_all(self) -> None:
        for job in self._jobs:
            job.finish("cancelled", reason="the daemon was stopped")

    async def close(self) -> None:
        await self._pool.close()

    def on_pool_change(self) -> None:
        pool = self._pool
        for job in self._queue:
            if pool.trouble:
                job.finish("failed", reason=f"{pool.trouble}. See the daemon's log.")
            if pool.compiling and not job.has_started and job not in self._told_of_compiling:
                self._told_of_compiling.add(job)
                job.notify(text.COMPILING)
            while not job.report.done() and len(job.cores) < job.most_cores:
                if (core := pool.take()) is None:
                    break
                job.grant(core)

    def _owner(self, core: int) -> Job | None:
        return next((job for job in self._queue if core in job.cores), None)

    def on_message(self, core: int, message: Message) -> None:
        if job := self._owner(core):
            job.on_message(core, message)

    def on_death(self, core: int, cause: str) -> None:
        if job := self._owner(core):
            job.on_death(core, cause)
            self.on_pool_change()
