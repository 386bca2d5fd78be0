"""All jobs, and what users do to them. Those that have ended are in the store alone."""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import AsyncIterator, Awaitable, Callable, Collection
from typing import TypeVar

from ...protocol.messages import jobs
from ...protocol.messages.jobs import CANCELLED, PAUSED, QUEUED, RUNNING, Report
from ...protocol.messages.wire import Message
from ...protocol.requests import check_conflict_limit
from ...protocol.system.machine import version
from ..config import Config
from ..scheduling.supervisor import Supervisor
from ..storage.durable import NOTHING, Checksum
from ..storage.spool import Spool
from ..storage.store import Store, StoreError
from ..telemetry.event_log import EventLog, JobStatus
from .collector import Collector
from .job import Job, Services
from .outcome import Outcome
from .record import Record
from .session import SessionJob

log = logging.getLogger(__name__)

AnyJob = TypeVar("AnyJob", bound=Job)

_DAY = 86400
_PRUNE_EVERY = 3600
_STOPPED = "the daemon was stopped while a client waited for it"


class RefusedError(Exception):
    """A request cannot be met. The text is for the user."""


async def _stored_change(writing: Awaitable[None]) -> None:
    try:
        await writing
    except StoreError as error:
        raise StoreError(f"the change holds, but is not on disk yet: {error}") from None


def _extend_limits(record: Record, more: jobs.Resume) -> None:
    """Give a job what a Resume adds to its limits. A refusal changes none of them."""
    request = record.request
    seconds, conflicts = record.stats["wall_s"], record.stats["conflicts"]
    time_limit, conflict_limit = request.time_limit, request.conflict_limit
    if more.time_limit is not None:
        time_limit = more.time_limit + (seconds if time_limit is None else time_limit)
    elif time_limit is not None and seconds >= time_limit:
        raise RefusedError(f"job {record.id} has used up its time. Give it more: --time-limit")
    if more.conflict_limit is not None:
        check_conflict_limit(request)
        conflict_limit = more.conflict_limit + max(conflict_limit or 0, conflicts)
    elif conflict_limit is not None and conflicts >= conflict_limit:
        advice = "Give it more: --conflict-limit"
        raise RefusedError(f"job {record.id} has used up its conflicts. {advice}")
    request.time_limit, request.conflict_limit = time_limit, conflict_limit
    request.memory_limit = more.memory_limit or request.memory_limit


class Registry:
    """The live jobs and the store, behind the requests of users.

    Each method that changes a job returns once the change is stored, or raises StoreError.
    """

    def __init__(self, cores: int, config: Config, store: Store, spool: Spool) -> None:
        self.config = config
        self._store = store
        self.spool = spool
        self.supervisor = Supervisor(cores, config)
        self.workers = workers = self.supervisor.workers
        self.event_log = EventLog()
        self._services = Services(config, workers, store, spool, self.event_log, self._on_change)
        self.live: dict[int, Job] = {}
        self.watchers: set[Callable[[Message], object]] = set()
        # Its result is a warning for each job whose last checkpoint failed.
        self.closed: asyncio.Future[list[str]] = asyncio.get_running_loop().create_future()
        self.is_closing = False
        self._announced: dict[int, JobStatus] = {}
        self._changing_ended = asyncio.Lock()  # Held while an ended job is resumed or removed.
        self._prune_at = 0.0
        self._collector = Collector()

    async def recover(self) -> None:
        """Carry on with the jobs that an earlier daemon left unfinished."""
        folders = await self._store.folders()
        await asyncio.to_thread(self.spool.keep_only, folders)
        for record in await self._store.unfinished():
            job = self._adopt(Job(record, self._services))
            if not record.request.detach:
                self._detach(job, "the daemon went away while a client waited for it")
        log.info("%d unfinished jobs", len(self.live))

    def status(self) -> jobs.Status:
        pool = self.workers.own
        states = Counter(each.state for each in self._announced.values())
        status = jobs.Status(
            version=version(),
            cores=pool.cores,
            ready=pool.ready,
            compiling=pool.is_compiling,
            running=states[RUNNING],
            queued=states[QUEUED],
            paused=states[PAUSED],
            spool=self.spool.used,
            quota=self.spool.quota,
            trouble=pool.trouble,
        )
        if cluster := self.workers.cluster:
            status.cluster = self.config.cluster
            status.connected = cluster.state.is_connected
            status.workers = cluster.state.workers
            status.remote_cores = cluster.state.cores
            status.remote_ready = len(cluster.actors)
            status.cluster_trouble = cluster.state.trouble
            status.compiling |= cluster.state.is_compiling
        return status

    async def record(self, number: int, whole: bool = False) -> Record:
        """A job's record as it is when this returns. For a live job it does not wait."""
        stored = None if number in self.live else await self._store.get(number, whole)
        if job := self.live.get(number):  # It may have been resumed meanwhile.
            return job.record
        if not stored:
            raise RefusedError(f"there is no job {number}. `satctl list` shows them all.")
        return stored

    def report_of(self, record: Record, with_model: bool = False) -> Report:
        job = self.live.get(record.id)
        return job.report(with_model) if job else record.report(with_model)

    async def reports(self, among: Collection[int] | None = None) -> AsyncIterator[list[Report]]:
        """The reports of all jobs or of some, a page at a time."""
        async for page in self._store.pages(among):
            yield list(map(self.report_of, page))

    async def admit(self, request: jobs.Submit, folder: str, checksum: Checksum) -> Job:
        record = await self._new_record(request, folder, checksum)
        return self._admit(Job(record, self._services, is_new=True))

    async def admit_session(
        self, request: jobs.Submit, send: Callable[[Message], object]
    ) -> SessionJob:
        """`send` passes a message to its caller. Its folder has a name, but is never made."""
        record = await self._new_record(request, self.spool.unused_name(), NOTHING)
        return self._admit(SessionJob(record, self._services, send))

    async def cancel(self, number: int) -> Report:
        """Cancel a job, unless it has ended."""
        if job := self.live.get(number):
            job.end(Outcome(CANCELLED, reason=f"job {number} was cancelled"))
            await asyncio.shield(job.reported)
            await _stored_change(self._store.flush())
        return self.report_of(await self.record(number))

    async def pause(self, number: int) -> Report:
        job = await self._unfinished(number)
        if job.record.state != PAUSED:
            job.pause()
        await _stored_change(self._store.save(job.record))
        await job.rested_or_resumed()
        if job.checkpoint_error and job.record.state == PAUSED:
            raise RefusedError(f"job {number} is paused, but {job.checkpoint_error}")
        return job.report()

    async def set_priority(self, number: int, priority: int) -> Report:
        job = await self._unfinished(number)
        job.record.request.priority = priority
        self._on_change(job)
        await _stored_change(self._store.save(job.record))
        return job.report()

    async def resume(self, request: jobs.Resume) -> Report:
        async with self._changing_ended:
            await self._wait_until_stored(request.job)
            record = await self.record(request.job, whole=True)
            job = self.live.get(request.job)
            self._check_open()
            if record.has_ended and not record.resumable:
                raise RefusedError(f"job {record.id} is {record.state}, and cannot be resumed")
            if job and job.record.state == QUEUED:
                if request != jobs.Resume(request.job):
                    raise RefusedError(f"job {record.id} is not paused. Pause it to change limits.")
                return job.report()
            _extend_limits(record, request)
            record.request.detach |= record.has_ended
            record.state = QUEUED
            record.resumable = False
            record.answer = record.reason = record.ended = record.core = None
            job = job or self._adopt(Job(record, self._services))
            job.reconsider()
            await _stored_change(self._store.save(record))
            return job.report()

    async def remove(self, number: int) -> jobs.Removed:
        async with self._changing_ended:
            await self._wait_until_stored(number)
            if number in self.live:
                raise RefusedError(f"job {number} has not ended. Cancel it first.")
            record = await self.record(number)
            return await self._delete({number: record.folder})

    async def prune(self, older_than: float) -> jobs.Removed:
        async with self._changing_ended:
            for number in list(self.live):
                await self._wait_until_stored(number)
            ended = await self._store.ended_before(time.time() - older_than)
            return await self._delete({k: v for k, v in ended.items() if k not in self.live})

    async def tend(self) -> None:
        """Write what a full disk held up, and prune. It is called every second or so."""
        try:
            unneeded = dict(self.spool.unneeded)
            await self._store.flush()
            for number, folder in unneeded.items():
                self.spool.unneeded.pop(number, None)
                await self.spool.discard(folder)
            await self._store.refill_reserve()
            if self.config.keep_days and time.monotonic() >= self._prune_at:
                self._prune_at = time.monotonic() + _PRUNE_EVERY
                await self.prune(self.config.keep_days * _DAY)
        except StoreError as error:
            log.debug("%s", error)

    async def unstored(self) -> str | None:
        """Which jobs have an end that cannot be stored, and why. A stop would lose those."""
        try:
            await self._store.flush()
        except StoreError as error:
            if numbers := self._store.unsaved_ends():
                return f"the end of job {', '.join(map(str, numbers))} is not on disk: {error}"
        return None

    @property
    def is_idle(self) -> bool:
        """Whether no job runs, waits for cores, or has something to write."""
        at_rest = (job.record.state == PAUSED and job.is_at_rest for job in self.live.values())
        return all(at_rest) and not self._store.unsaved_ends()

    async def close(self) -> None:
        """Checkpoint every job. The next daemon carries on with those that no client holds."""
        self.is_closing = True
        self.supervisor.drain()
        live = list(self.live.values())
        for job in live:
            if not job.record.request.detach and not job.record.has_ended:
                self._detach(job, _STOPPED)
                await job.store()
        for job in live:
            await job.rested()
            if job.record.has_ended:
                await job.cleaned_up
        unsaved = (job for job in live if job.checkpoint_error and job.record.folder)
        warnings = [f"job {job.record.id}: {job.checkpoint_error}" for job in unsaved]
        if lost := await self.unstored():
            warnings.append(f"{lost} The next daemon has such a job as unfinished.")
            log.error("%s", warnings[-1])
        self.closed.set_result(warnings)

    def _check_open(self) -> None:
        if self.is_closing:
            raise RefusedError("the daemon is stopping")

    async def _new_record(self, request: jobs.Submit, folder: str, checksum: Checksum) -> Record:
        self._check_open()
        record = Record(self._store.new_id(), request, time.time(), folder, checksum)
        try:
            await self._store.save(record, synced=request.detach)
        except StoreError:
            self._store.forget(record.id)
            raise
        log.info("job %d: %s, %d bytes", record.id, request.name, checksum[0])
        return record

    def _admit(self, job: AnyJob) -> AnyJob:
        self._adopt(job)
        if self.is_closing and not job.record.request.detach:
            self._detach(job, _STOPPED)
        return job

    def _adopt(self, job: Job) -> Job:
        self.live[job.record.id] = job
        job.cleaned_up.add_done_callback(lambda _: self._retire(job))
        self._on_change(job)
        return job

    def _retire(self, job: Job) -> None:
        if self.live.get(job.record.id) is job:
            del self.live[job.record.id], self._announced[job.record.id]
            self._collector.note_end()

    def _detach(self, job: Job, reason: str) -> None:
        """Stop a job whose client is cut off, but keep its work if it keeps files."""
        job.record.request.detach = True
        if job.record.request.keep_files:
            job.pause(reason)
        else:
            job.end(Outcome(CANCELLED, reason=reason))

    def _on_change(self, job: Job) -> None:
        self.supervisor.update(job)
        record = job.record
        before = self._announced.get(record.id)
        state = RUNNING if job.is_running else record.state
        now = JobStatus(state, job.cores, record.request.priority)
        if now != before:
            self.event_log.note(record, before, now)
            self._announced[record.id] = now
            for send in self.watchers:
                send(job.report())

    async def _unfinished(self, number: int) -> Job:
        if (job := self.live.get(number)) and job.is_ending:
            await asyncio.shield(job.reported)
        record = await self.record(number)
        if record.has_ended or number not in self.live:
            raise RefusedError(f"job {number} has ended: it is {record.state}")
        return self.live[number]

    async def _wait_until_stored(self, number: int) -> None:
        """If the job has ended, wait until it is in the store alone."""
        if (job := self.live.get(number)) and job.is_ending:
            await asyncio.shield(job.cleaned_up)
            self._retire(job)

    async def _delete(self, folders: dict[int, str | None]) -> jobs.Removed:
        """Delete jobs. Their files go first, since on a full disk the store needs the room."""
        names = [folder or self.spool.unneeded.pop(job, None) for job, folder in folders.items()]
        freed = await self.spool.discard(*filter(None, names))
        await self._store.delete(folders)
        for number in folders:
            self.event_log.write(number, "removed")
        return jobs.Removed(len(folders), freed)
