"""All jobs, and what users do to them. Those that have ended are in the store alone."""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import Awaitable, Callable, Iterator

from ...protocol.messages import jobs
from ...protocol.messages.jobs import CANCELLED, PAUSED, QUEUED, RUNNING, Report
from ...protocol.messages.views import Core
from ...protocol.messages.wire import Message
from ...protocol.requests import check_conflict_limit
from ...protocol.system.machine import version
from ..config import Config
from ..scheduling.supervisor import Supervisor
from ..storage.durable import Checksum
from ..storage.spool import Spool
from ..storage.store import Store, StoreError
from ..telemetry.event_log import EventLog, Standing
from .job import Job, Services
from .record import Outcome, Record

log = logging.getLogger(__name__)

_DAY = 86400
_PRUNE_EVERY = 3600
_STOPPED = "the daemon was stopped while a client waited for it"


class RefusedError(Exception):
    """Its text is for the user."""


async def _stored_change(writing: Awaitable[None]) -> None:
    try:
        await writing
    except StoreError as error:
        raise StoreError(f"the change holds, but is not on disk yet: {error}") from None


def _extend_limits(record: Record, more: jobs.Resume) -> None:
    request, seconds, conflicts = record.request, record.stats["wall_s"], record.stats["conflicts"]
    time_limit, conflict_limit = request.time_limit, request.conflict_limit
    if more.time_limit is not None:
        time_limit = more.time_limit + (seconds if time_limit is None else time_limit)
    elif time_limit is not None and seconds >= time_limit:
        raise RefusedError(f"job {record.id} has used up its time. Give it more: --time-limit")
    if more.conflict_limit is not None:
        conflict_limit = more.conflict_limit + max(conflict_limit or 0, conflicts)
    elif conflict_limit is not None and conflicts >= conflict_limit:
        advice = "Give it more: --conflict-limit"
        raise RefusedError(f"job {record.id} has used up its conflicts. {advice}")
    if more.conflict_limit is not None:
        check_conflict_limit(request)
    request.time_limit, request.conflict_limit = time_limit, conflict_limit
    request.memory_limit = more.memory_limit or request.memory_limit


class Registry:
    """Each method that changes a job returns once the change is stored, or raises StoreError."""

    def __init__(self, cores: int, config: Config, store: Store, spool: Spool) -> None:
        spool.keep_only(store.folders())
        unfinished = store.unfinished()
        self.config, self._store, self.spool = config, store, spool
        self._supervisor = Supervisor(cores, config)
        self.pool = self._supervisor.pool
        self.event_log = EventLog()
        self._services = Services(config, self.pool, store, spool, self.event_log, self._on_change)
        self.live: dict[int, Job] = {}
        self.watchers: set[Callable[[Message], object]] = set()
        # Its result is a warning for each job whose last checkpoint failed.
        self.closed: asyncio.Future[list[str]] = asyncio.get_running_loop().create_future()
        self._is_closing = False
        self._announced: dict[int, Standing] = {}
        self._history = asyncio.Lock()  # Held while an ended job is resumed or removed.
        self._prune_at = 0.0
        for record in unfinished:
            job = self._adopt(record)
            if not record.request.detach:
                self._part_from_client(job, "the daemon went away while a client waited for it")
        log.info("%d unfinished jobs", len(unfinished))

    def status(self) -> jobs.Status:
        pool, cluster, spool = self.pool.own, self.pool.cluster, self.spool
        states = Counter(standing.state for standing in self._announced.values())
        status = jobs.Status(
            *(version(), pool.cores, pool.ready, pool.compiling),
            *(states[RUNNING], states[QUEUED], states[PAUSED]),
            *(spool.used, spool.quota, pool.trouble),
        )
        if cluster:
            state = cluster.state
            status.cluster, status.connected = self.config.cluster, state.is_connected
            status.workers, status.remote_cores = state.workers, state.cores
            status.remote_ready, status.cluster_trouble = len(cluster.actors), state.trouble
            status.compiling |= state.is_compiling
        return status

    def cores(self) -> list[Core]:
        return list(map(self._supervisor.view_of, self.pool.numbers))

    def record(self, number: int) -> Record:
        return job.record if (job := self.live.get(number)) else self._stored(number, whole=True)

    def report(self, number: int, with_model: bool = False) -> Report:
        if job := self.live.get(number):
            return job.report(with_model)
        return self._stored(number, with_model).report(with_model)

    def reports(self) -> Iterator[list[Report]]:
        for page in self._store.pages():
            yield [j.report() if (j := self.live.get(r.id)) else r.report(False) for r in page]

    async def admit(self, request: jobs.Submit, folder: str, checksum: Checksum) -> Job:
        self._check_open()
        record = Record(self._store.new_id(), request, time.time(), folder, checksum)
        try:
            await self._store.save(record, synced=request.detach)
        except StoreError:
            self._store.forget(record.id)
            raise
        log.info("job %d: %s, %d bytes", record.id, request.name, checksum[0])
        job = self._adopt(record, is_new=True)
        if self._is_closing and not request.detach:
            self._part_from_client(job, _STOPPED)
        return job

    async def cancel(self, number: int) -> Report:
        """A job that has ended stays as it is."""
        if job := self.live.get(number):
            job.end(Outcome(CANCELLED, reason=f"job {number} was cancelled"))
            await asyncio.shield(job.final)
            await _stored_change(self._store.flush())
        return self.report(number)

    async def pause(self, number: int) -> Report:
        job = self._unfinished(number)
        if job.record.state != PAUSED:
            job.pause()
        await _stored_change(self._store.save(job.record))
        await job.rested_or_resumed()
        if job.checkpoint_error and job.record.state == PAUSED:
            raise RefusedError(f"job {number} is paused, but {job.checkpoint_error}")
        return job.report()

    async def set_priority(self, number: int, priority: int) -> Report:
        job = self._unfinished(number)
        job.record.request.priority = priority
        self._on_change(job)
        await _stored_change(self._store.save(job.record))
        return job.report()

    async def resume(self, request: jobs.Resume) -> Report:
        async with self._history:
            await self._settled(request.job)
            self._check_open()
            job = self.live.get(request.job)
            record = self.record(request.job)
            if record.has_ended and not record.resumable:
                raise RefusedError(f"job {record.id} is {record.state}, and cannot be resumed")
            if job and job.record.state == QUEUED:
                if request != jobs.Resume(request.job):
                    raise RefusedError(f"job {record.id} is not paused. Pause it to change limits.")
                return job.report()
            _extend_limits(record, request)
            record.request.detach |= record.has_ended
            record.state, record.resumable = QUEUED, False
            record.answer = record.reason = record.ended = None
            self._on_change(job := job or self._adopt(record))
            await _stored_change(self._store.save(record))
            return job.report()

    async def remove(self, number: int) -> jobs.Removed:
        async with self._history:
            await self._settled(number)
            if number in self.live:
                raise RefusedError(f"job {number} has not ended. Cancel it first.")
            return await self._delete({number: self._stored(number).folder})

    async def prune(self, older_than: float) -> jobs.Removed:
        async with self._history:
            for number in list(self.live):
                await self._settled(number)
            ended = self._store.ended_before(time.time() - older_than)
            return await self._delete({k: v for k, v in ended.items() if k not in self.live})

    async def tend(self) -> None:
        """Now and then: write what a full disk held up, and prune."""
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
        self._is_closing = True
        self._supervisor.drain()
        for job in (live := list(self.live.values())):
            if not job.record.request.detach and not job.record.has_ended:
                self._part_from_client(job, _STOPPED)
                await job.store()
        for job in live:
            await job.rested()
            if job.record.has_ended:
                await job.settled
        unsaved = (job for job in live if job.checkpoint_error and job.record.folder)
        warnings = [f"job {job.record.id}: {job.checkpoint_error}" for job in unsaved]
        if lost := await self.unstored():
            warnings.append(f"{lost} The next daemon has such a job as unfinished.")
            log.error("%s", warnings[-1])
        self.closed.set_result(warnings)

    def _check_open(self) -> None:
        if self._is_closing:
            raise RefusedError("the daemon is stopping")

    def _adopt(self, record: Record, is_new: bool = False) -> Job:
        self.live[record.id] = job = Job(record, self._services, is_new)
        job.settled.add_done_callback(lambda _: self._retire(job))
        self._on_change(job)
        return job

    def _retire(self, job: Job) -> None:
        if self.live.get(job.record.id) is job:
            del self.live[job.record.id], self._announced[job.record.id]

    def _part_from_client(self, job: Job, reason: str) -> None:
        """Nobody waits for it now, so it should not run. But its work is not thrown away."""
        job.record.request.detach = True
        if job.record.request.keep_files:
            job.pause(reason)
        else:
            job.end(Outcome(CANCELLED, reason=reason))

    def _on_change(self, job: Job) -> None:
        self._supervisor.update(job)
        record, cores = job.record, job.cores
        standing = Standing(RUNNING if cores else record.state, cores, record.request.priority)
        if (before := self._announced.get(record.id)) != standing:
            self.event_log.note(record, before, standing)
            self._announced[record.id] = standing
            for send in self.watchers:
                send(job.report())

    def _stored(self, number: int, whole: bool = False) -> Record:
        if record := self._store.get(number, whole):
            return record
        raise RefusedError(f"there is no job {number}. `satctl list` shows them all.")

    def _unfinished(self, number: int) -> Job:
        if (job := self.live.get(number)) and not job.record.has_ended:
            return job
        raise RefusedError(f"job {number} has ended: it is {self.report(number).state}")

    async def _settled(self, number: int) -> None:
        """If the job has ended, wait until it is in the store alone."""
        if (job := self.live.get(number)) and job.record.has_ended:
            await asyncio.shield(job.settled)
            self._retire(job)

    async def _delete(self, folders: dict[int, str | None]) -> jobs.Removed:
        """The files go first, since on a full disk the store needs their room."""
        names = [folder or self.spool.unneeded.pop(job, None) for job, folder in folders.items()]
        freed = await self.spool.discard(*filter(None, names))
        await self._store.delete(folders)
        for number in folders:
            self.event_log.write(number, "removed")
        return jobs.Removed(len(folders), freed)
