"""Moves cores between jobs as the scheduler says, routes what the actors say, and keeps time."""

import asyncio
import time

from ...protocol.messages.views import Core
from ...protocol.messages.wire import Message
from ..config import Config
from ..jobs.job import Job
from ..workers.process import Death
from ..workers.workers import Workers
from .memory_watch import MemoryWatch
from .reservations import Reservation, Reservations
from .scheduler import Scheduler

_TICK = 0.1
# A job that had to shrink waits so long before it grows, since each change costs it a reload and
# short jobs often come in a row.
_REGROW_AFTER = 0.25


class Supervisor:
    """Gives idle actors to the jobs that should have more, and takes them from the others."""

    def __init__(self, cores: int, config: Config) -> None:
        self.workers = Workers(cores, config, self)
        self._loop = asyncio.get_running_loop()
        self._scheduler = Scheduler(cores)
        self._reservations = Reservations()
        self._jobs: dict[int, Job] = {}  # Those that want cores.
        self._active: dict[Job, float] = {}  # Those not at rest, and when each may next grow.
        self._owners: dict[int, Job] = {}  # By actor, until that has left.
        self._memory = MemoryWatch(self.workers.own, self._owners)
        self._is_arranging = self._is_ticking = self._is_draining = False

    def update(self, job: Job) -> None:
        """Take note that something about a job has changed."""
        number = job.record.id
        claim = job.claim()
        if claim:
            self._jobs[number] = job
        else:
            self._jobs.pop(number, None)
        want = Reservation(job.seats, claim.priority) if claim and job.seats else None
        self._reservations.place(number, want)
        is_waiting = job.seats and number not in self._reservations.seats
        self._scheduler.place(number, None if is_waiting else claim)
        self._arrange_soon()

    def views(self) -> list[Core]:
        return list(map(self._view_of, sorted([*self.workers.own.numbers, *self.workers.remote])))

    def drain(self) -> None:
        """Take all actors back, for good."""
        self._is_draining = True
        self._arrange_soon()

    def on_message(self, actor: int, /, message: Message) -> None:
        self._owners[actor].on_message(actor, message)

    def on_gone(self, actor: int, death: Death | None) -> None:
        if job := self._owners.pop(actor, None):
            job.on_gone(actor, death)
        self._arrange_soon()

    def _view_of(self, actor: int) -> Core:
        job = self._owners.get(actor)
        if job and actor in job.parked:
            view = self.workers.view_of(actor)
            view.activity, view.role = "idle", "parked"
        else:
            view = job.run.view_of(actor) if job and job.run else None
            view = view or self.workers.view_of(actor)
            view.job = job.record.id if job else None
        view.host = self.workers.remote[actor].host if self.workers.is_remote(actor) else ""
        return view

    def _local_owners(self) -> dict[int, Job]:
        return {
            each: self._owners[each] for each in self.workers.own.numbers if each in self._owners
        }

    def _arrange_soon(self) -> None:
        if not self._is_arranging:
            self._is_arranging = True
            self._loop.call_soon(self._arrange)

    def _arrange(self) -> None:
        self._is_arranging = False
        shares = self._deal_shares()
        now = time.monotonic()
        for job, grows_at in list(self._active.items()):
            share = shares.get(job.record.id, 0)
            if job.is_at_rest and (grows_at <= now or not share):
                del self._active[job]
            elif job.cores > share:
                self._active[job] = now + _REGROW_AFTER
            job.shrink_to(share, for_good=self._is_draining)
        growing = []
        for number, share in shares.items():
            if (job := self._jobs.get(number)) and self._active.setdefault(job, now) <= now:
                job.prepare()
                if job.lacks(share):
                    growing.append(job)
        self._grow(growing)
        if (self._jobs or self._active) and not self._is_ticking:
            self._is_ticking = True
            self._loop.call_later(_TICK, self._tick)

    def _deal_shares(self) -> dict[int, int]:
        """Work out the cores of each job, and start the spare actors which that takes."""
        self._scheduler.cores = cores = self.workers.cores
        own_cores = self.workers.own.cores
        for number in self._reservations.admit(room=cores + own_cores):
            self._scheduler.place(number, self._jobs[number].claim())
        shares = {} if self._is_draining else self._scheduler.shares()
        owners = self._local_owners().values() if self.workers.remote else ()
        held = len([job for job in owners if job.seats])
        spares = self._reservations.spares(
            shares, cores, own_cores, bool(self.workers.remote), held
        )
        self.workers.own.set_spares(spares)
        return shares

    def _grow(self, jobs: list[Job]) -> None:
        """Give each one actor per turn of the loop, so an easy job ends before it has woken all."""
        pool = self.workers
        needy = [job for job in jobs if pool.remote and job.run and job.run.needs_own_core]
        starved = [job for job in needy if not self._grant(job, may_be_remote=False)]
        is_short = bool(starved)
        for job in jobs:
            if job not in needy:
                may_be_own = pool.searches_here and not starved and self._memory.may_add(job)
                is_short |= not self._grant(job, may_be_own)
        if is_short:
            self._unpark()
        if starved or not pool.searches_here or (pool.remote and pool.own.room < 0):
            self._free_local_actor()

    def _grant(self, job: Job, may_be_own: bool = True, may_be_remote: bool = True) -> bool:
        actor = self.workers.take(may_be_own, may_be_remote)
        if actor is not None:
            self._owners[actor] = job
            job.grant(actor)
            self._memory.keep_watching()
        return actor is not None

    def _unpark(self) -> None:
        """Take back the actor that was granted first of those parked, unless one is leaving."""
        owners = self._owners.items()
        parked = next((actor for actor, job in owners if actor in job.parked), None)
        if parked is not None and all(actor in job.actors for actor, job in owners):
            self._owners[parked].give_up(parked)

    def _free_local_actor(self) -> None:
        """Take one from a job, which gets a remote one instead, unless one is leaving already."""
        owners = self._local_owners().items()
        if not all(actor in job.actors for actor, job in owners):
            return
        for actor, job in reversed(owners):
            if job.run and job.run.phase == "searching" and job.can_grow and not job.seats:
                job.give_up(actor)
                return

    def _tick(self) -> None:
        self._is_ticking = False
        self._arrange_soon()
        self.workers.own.tick(_TICK)
        for job in self._active:
            job.tick()
