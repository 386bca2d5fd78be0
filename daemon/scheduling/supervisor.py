"""Moves cores between jobs as the scheduler says, routes what the actors say, and keeps time."""

import asyncio
import time

from ...protocol.messages.views import Core, Figures
from ...protocol.messages.wire import Message
from ..config import Config
from ..jobs.job import Job
from ..workers.process import Death
from ..workers.workers import Workers
from .memory_watch import MemoryWatch
from .reservations import Reservations, Want
from .scheduler import Scheduler

_TICK = 0.1
# A job that had to shrink waits so long before it grows, since each change costs it a reload and
# short jobs often come in a row.
_REGROW_AFTER = 0.25


class Supervisor:
    def __init__(self, cores: int, config: Config) -> None:
        self.pool = Workers(cores, config, self)
        self._loop = asyncio.get_running_loop()
        self._scheduler = Scheduler(cores)
        self._reservations = Reservations()
        self._jobs: dict[int, Job] = {}  # Those that want cores.
        self._seated: dict[Job, float] = {}  # Those not at rest, and when each may next grow.
        self._owners: dict[int, Job] = {}  # By core, until its actor has left.
        self._memory = MemoryWatch(self.pool.own, self._owners)
        self._is_arranging = self._is_ticking = self._is_draining = False

    def update(self, job: Job) -> None:
        """After anything about the job has changed."""
        number, claim = job.record.id, job.claim()
        if claim:
            self._jobs[number] = job
        else:
            self._jobs.pop(number, None)
        self._reservations.place(
            number, Want(job.seats, claim.priority) if claim and job.seats else None
        )
        is_waiting = job.seats and number not in self._reservations.seats
        self._scheduler.place(number, None if is_waiting else claim)
        self.on_pool_change()

    def view_of(self, core: int) -> Core:
        job = self._owners.get(core)
        number = job.record.id if job else None
        if not (view := job and job.run and job.run.view_of(core)):
            figures: Figures = {"memory": size} if (size := self.pool.memory_of(core)) else {}
            view = Core(core, self.pool.activity_of(core), figures, number)
        view.host = self.pool.host_of(core)
        return view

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
        for number in self._reservations.admit(room=pool.cores + pool.own.cores):
            self._scheduler.place(number, self._jobs[number].claim())
        self._scheduler.resize(pool.cores)
        shares, now = {} if self._is_draining else self._scheduler.shares(), time.monotonic()
        held = sum(bool(job.seats) for core in pool.own.numbers if (job := self._owners.get(core)))
        pool.own.set_spares(
            self._reservations.spares(shares, pool.cores, pool.own.cores, pool.has_remote, held)
        )
        for job, grows_at in list(self._seated.items()):
            share = shares.get(job.record.id, 0)
            if job.is_at_rest and (grows_at <= now or not share):
                del self._seated[job]
            elif job.cores > share:
                self._seated[job] = now + _REGROW_AFTER
            job.shrink_to(share, for_good=self._is_draining)
        growing = []
        for number, share in shares.items():
            if (job := self._jobs.get(number)) and self._seated.setdefault(job, now) <= now:
                job.prepare()
                growing += [job] * job.lacks(share)
        self._grow(growing)
        if (self._jobs or self._seated) and not self._is_ticking:
            self._is_ticking = True
            self._loop.call_later(_TICK, self._tick)

    def _grow(self, jobs: list[Job]) -> None:
        """By one core for each turn of the loop, so an easy job ends before it has woken all."""
        pool = self.pool
        needy = [job for job in jobs if pool.has_remote and job.run and job.run.needs_own_core]
        starved = [job for job in needy if not self._grant(job, may_be_remote=False)]
        for job in jobs:
            if job not in needy:
                may_be_own = pool.searches_here and not starved and self._memory.may_add(job)
                self._grant(job, may_be_own)
        if starved or not pool.searches_here or (pool.has_remote and pool.own.room < 0):
            self._free_own_core()

    def _grant(self, job: Job, may_be_own: bool = True, may_be_remote: bool = True) -> bool:
        if (core := self.pool.take(may_be_own, may_be_remote)) is not None:
            self._owners[core] = job
            job.grant(core)
            self._memory.keep_watching()
        return core is not None

    def _free_own_core(self) -> None:
        """Unless one is on its way. The job that gives it up gets a remote one instead."""
        owners = [(core, job) for core in self.pool.own.numbers if (job := self._owners.get(core))]
        if not all(job.run and core in job.run.actors for core, job in owners):
            return
        for core, job in reversed(owners):
            if job.run and job.run.phase == "searching" and job.can_grow and not job.seats:
                job.give_up(core)
                return

    def _tick(self) -> None:
        self._is_ticking = False
        self.on_pool_change()
        self.pool.own.tick(_TICK)
        for job in self._seated:
            job.tick()
