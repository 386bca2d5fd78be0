"""Moves cores between jobs as the scheduler says, routes what the actors say, and keeps time."""

import asyncio
import time

from ..protocol.views import Core
from ..protocol.wire import Message
from .config import Config
from .holders import Holders, Want
from .job import Job
from .pool import Death, Pool
from .scheduler import Scheduler

_TICK = 0.1
# A job that had to shrink waits so long before it grows, since each change costs it a reload and
# short jobs often come in a row.
_REGROW_AFTER = 0.25


class Supervisor:
    def __init__(self, cores: int, config: Config) -> None:
        self.pool = Pool(cores, config, self)
        self._loop = asyncio.get_running_loop()
        self._scheduler = Scheduler(cores)
        self._holders = Holders()
        self._jobs: dict[int, Job] = {}  # Those that want cores.
        self._seated: dict[Job, float] = {}  # Those not at rest, and when each may next grow.
        self._owners: dict[int, Job] = {}  # By core, until its actor has left.
        self._is_arranging = self._is_ticking = self._is_draining = False

    def update(self, job: Job) -> None:
        """After anything about the job has changed."""
        number, claim = job.record.id, job.claim()
        if claim:
            self._jobs[number] = job
        else:
            self._jobs.pop(number, None)
        self._holders.place(
            number, Want(job.seats, claim.priority) if claim and job.seats else None
        )
        is_waiting = job.seats and number not in self._holders.seats
        self._scheduler.place(number, None if is_waiting else claim)
        self.on_pool_change()

    def view_of(self, core: int) -> Core:
        job = self._owners.get(core)
        number = job.record.id if job else None
        if job and job.run and (view := job.run.view_of(core)):
            return view
        memory = self.pool.memory_of(core)
        return Core(core, self.pool.activity_of(core), {"memory": memory} if memory else {}, number)

    def drain(self) -> None:
        """From now on no job gets a core."""
        self._is_draining = True
        self.on_pool_change()

    def on_pool_change(self) -> None:
        if not self._is_arranging:
            self._is_arranging = True
            self._loop.call_soon(self._arrange)

    def on_message(self, core: int, message: Message) -> None:
        self._owners[core].on_message(core, message)

    def on_gone(self, core: int, death: Death | None) -> None:
        if job := self._owners.pop(core, None):
            job.on_gone(core, death)

    def _arrange(self) -> None:
        self._is_arranging, pool = False, self.pool
        for number in self._holders.admit(room=pool.cores + pool.cores):
            self._scheduler.place(number, self._jobs[number].claim())
        shares, now = {} if self._is_draining else self._scheduler.shares(), time.monotonic()
        pool.set_spares(self._holders.spares(shares, pool.cores, pool.cores))
        for job, grows_at in list(self._seated.items()):
            share = shares.get(job.record.id, 0)
            if job.is_at_rest and (grows_at <= now or not share):
                del self._seated[job]
            elif job.cores > share:
                self._seated[job] = now + _REGROW_AFTER
            job.shrink_to(share)
        for number, share in shares.items():
            if (job := self._jobs.get(number)) and self._seated.setdefault(job, now) <= now:
                job.prepare()
                self._grow(job, share)
        if (self._jobs or self._seated) and not self._is_ticking:
            self._is_ticking = True
            self._loop.call_later(_TICK, self._tick)

    def _grow(self, job: Job, share: int) -> None:
        """By one core for each turn of the loop, so an easy job ends before it has woken all."""
        if job.lacks(share) and (core := self.pool.take()) is not None:
            self._owners[core] = job
            job.grant(core)

    def _tick(self) -> None:
        self._is_ticking = False
        self.on_pool_change()
        self.pool.tick(_TICK)
        for job in self._seated:
            job.tick()
