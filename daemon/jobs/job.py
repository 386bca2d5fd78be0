"""The life of one job in the daemon: its runs, the checkpoints between them, and its end."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import wraps
from typing import Concatenate, ParamSpec

from ...protocol.messages.jobs import (
    FAILED,
    PAUSED,
    QUEUED,
    Answers,
    Notice,
    Progress,
    Report,
    Stats,
)
from ...protocol.messages.tasks import BLOCKED, PIPING, Compiling
from ...protocol.messages.wire import Message
from ...protocol.text import WARNING, cause_of
from ..config import Config
from ..run.deterministic import RepeatableRun
from ..run.interfaces import most_cores
from ..run.run import Run
from ..scheduling.scheduler import Claim, turn_of
from ..storage.checkpoint import Base, Checkpoint, DamageError
from ..storage.job_files import JobFiles
from ..storage.spool import Spool
from ..storage.store import Store, StoreError
from ..telemetry.event_log import EventLog
from ..workers.process import Death
from ..workers.workers import Workers
from .limits import JobLimits
from .record import Outcome, Record

log = logging.getLogger(__name__)

P = ParamSpec("P")

_REPORT_PATIENCE = 0.2  # How long the report of a limit waits for the disk.
_RESUME_POLL = 0.1
_MOST_LOST_STARTS = 2  # Only the search can be saved, so after these the rest keeps a core.
_OUT_OF_STEP = "the job was interrupted, so the rest of its run is not deterministic"


@dataclass(frozen=True)
class Services:
    config: Config
    pool: Workers
    store: Store
    spool: Spool
    event_log: EventLog
    on_change: Callable[["Job"], None]


def _contained(
    method: "Callable[Concatenate[Job, P], None]",
) -> "Callable[Concatenate[Job, P], None]":
    """An exception in such a method fails its job, and neither an actor nor another job."""

    @wraps(method)
    def contained(job: "Job", *arguments: P.args, **named: P.kwargs) -> None:
        try:
            method(job, *arguments, **named)
        except Exception as error:
            job.abandon(error)

    return contained


class Job:
    """With `is_new`, its folder holds just the input, which this daemon wrote."""

    def __init__(self, record: Record, services: Services, is_new: bool = False) -> None:
        self.record, self._services, self._is_new = record, services, is_new
        self.followers: set[Callable[[Message], object]] = set()
        self.final: asyncio.Future[Report] = asyncio.get_running_loop().create_future()
        self.settled: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self.run: Run | None = None
        self.checkpoint_error: str | None = None  # Why its latest progress is not on disk.
        self._keeper = JobFiles(record, services.spool)
        self._folder = self._keeper.folder
        self._stretch: asyncio.Task[None] | None = None  # Restores, runs and checkpoints.
        self._ending: asyncio.Task[None] | None = None
        self._news = asyncio.Event()
        self._saved_at = 0.0  # In seconds of running.
        self._is_checkpoint_due = self._is_read = self._starts_over = False
        self.clauses = 0  # Once its input is read.
        self._lost_starts = 0
        self._is_repeatable = record.request.deterministic and not record.stats["busy_ticks"]
        self._guard = JobLimits(record.request, most_cores(record, services.pool), self.end)

    # How it stands

    @property
    def cores(self) -> int:
        return self.run.width if self.run else 0

    @property
    def actors(self) -> dict[int, int]:
        """By each core that it holds and is not giving back, its run's number for that."""
        return self.run.actors if self.run else {}

    @property
    def is_compiling(self) -> bool:
        return bool(self.run and self.run.tally.is_held)

    def can_spare(self, core: int) -> bool:
        """Whether it can go on without this core. Before the search, the first one leads."""
        if not self.run or self.run.keeps_step or len(actors := list(self.actors)) < 2:
            return False
        return core in (actors if self.run.phase == "searching" else actors[1:])

    @property
    def seats(self) -> int:
        """How many actors it needs all at once, if it goes in lockstep, or will."""
        is_in_step = self._stepping if self.run else self._is_repeatable
        return self.record.request.cores or 1 if is_in_step and self.record.state == QUEUED else 0

    @property
    def _stepping(self) -> RepeatableRun | None:
        return self.run if isinstance(self.run, RepeatableRun) and self.run.keeps_step else None

    def lacks(self, share: int) -> bool:
        """Whether it would take another core."""
        return bool(self.run and self.can_grow and len(self.run.actors) < (self.seats or share))

    @property
    def can_grow(self) -> bool:
        return self.run is not None and not self.run.is_stopped and not self.run.leaving

    @property
    def is_at_rest(self) -> bool:
        return self._stretch is None

    @property
    def _cannot_save(self) -> bool:
        return bool(self.run and self.run.cores and self.run.phase != "searching")

    def claim(self) -> Claim | None:
        if self.record.state != QUEUED:
            return None
        request, (size, _) = self.record.request, self.record.input_checksum
        is_piping = self.run is not None and self.run.prover_does == PIPING
        is_pinned = self._cannot_save and (is_piping or self._lost_starts >= _MOST_LOST_STARTS)
        needs_one = is_pinned or not self._is_read or (self.run and self.run.is_proving)
        return Claim(
            self.seats or (1 if needs_one else self._guard.cores),
            request.priority,
            turn_of(self._seconds(), size),
            is_awaited=not request.detach,
            is_pinned=is_pinned,
        )

    def report(self, with_model: bool = False) -> Report:
        report = self.record.report(with_model, self.cores)
        report.stats = self._stats()
        return report

    def progress(self) -> Progress:
        if self.run and self.run.width:
            phase = "compiling" if self.is_compiling else self.run.phase
        else:
            phase = "paused" if self.record.state == PAUSED else "waiting"
        return Progress(phase, self.cores, self._stats())

    # From the supervisor

    def prepare(self) -> None:
        """Get a run ready for cores."""
        self._stretch = self._stretch or asyncio.create_task(self._run_stretch())

    @_contained
    def grant(self, core: int) -> None:
        assert self.run
        self.run.grant(core)
        self._guard.note_grant(self.run, core)
        self._services.on_change(self)

    @_contained
    def shrink_to(self, cores: int, for_good: bool) -> None:
        if (run := self._stepping) and not for_good:
            remote = sum(map(self._services.pool.is_remote, run.actors))  # They have no spares.
            if run.set_share(max(cores, remote)):
                self._guard.watch_time(run)
                self._services.on_change(self)
            return
        if not self.run or self.run.is_stopped or 0 < cores >= self.cores:
            return
        if cores == 0:
            self._lost_starts += self._cannot_save
            self._stop(save=True)
        while self.cores > cores:
            self.run.shed()
        self._services.on_change(self)

    @_contained
    def give_up(self, core: int) -> None:
        assert self.run
        self.run.shed(core)
        self._services.on_change(self)

    @_contained
    def tick(self) -> None:
        if not (run := self.run) or not run.width:
            return
        memory = {seat: self._services.pool.memory_of(core) for core, seat in run.actors.items()}
        run.recorder.sample(memory)
        self._guard.note_memory(run, list(memory.values()), needs_all=bool(self._stepping))
        if run.phase == "searching" and not run.is_stopped:
            self._guard.watch_disk(self._keeper)
            self._simplify_once_possible(run)
        unsaved = self._seconds() - self._saved_at
        if run.base and unsaved >= self._services.config.checkpoint_seconds:
            self._saved_at, self._is_checkpoint_due = self._seconds(), True
            run.save()
            self._news.set()
        self._services.on_change(self)

    @_contained
    def on_message(self, core: int, message: Message) -> None:
        assert self.run
        if isinstance(message, Compiling):
            self._guard.note_compiling(self.run, core, message.is_waiting)
            return
        self.run.on_message(core, message)
        if self._is_checkpoint_due:
            self._news.set()

    @_contained
    def on_gone(self, core: int, death: Death | None) -> None:
        assert self.run
        was_at_work = core in self.run.actors
        self.run.on_gone(core)
        self._guard.note_compiling(self.run, core, False)
        if death and was_at_work and not self.record.has_ended:
            self._guard.note_death(self.run, core, death)
            if not self.record.has_ended:
                self._notify(f"an actor {death.cause}; its work starts again")
        self._news.set()
        self._services.on_change(self)

    # From its run, and from users

    def on_base(self, base: Base) -> None:
        """Once the input is read, and again once that is simplified."""
        self._is_read, self.record.variables, self.clauses = True, base.variables, base.clauses
        for warning in base.warnings:
            self.warn(warning)
        self._keeper.measure()
        self._services.on_change(self)

    def on_choice(self, text: str) -> None:
        log.info("job %d: %s", self.record.id, text)
        self.note(text)

    def on_refuted(self) -> None:
        self.note("is refuted, and makes its proof")
        self._services.on_change(self)

    def on_proof_activity(self, activity: str) -> None:
        if activity == BLOCKED:
            self._notify("the proof waits for a reader of its pipe, or for another writer to end")
        self._services.on_change(self)

    def note(self, text: str) -> None:
        self._services.event_log.write(self.record.id, text)

    def warn(self, text: str) -> None:
        if text not in self.record.warnings:
            self.record.warnings.append(text)
            self._notify(WARNING + text)

    @_contained
    def pause(self, reason: str | None = None) -> None:
        self.record.state, self.record.reason = PAUSED, reason
        self._stop(save=True)
        self._services.on_change(self)

    def abandon(self, error: Exception) -> None:
        """After an error of the daemon. Its run may be in any state, so none of that is kept."""
        log.error("job %d: an internal error", self.record.id, exc_info=error)
        if self.run:
            self.run.abandon()
            self._news.set()
        reason = f"internal error in the daemon: {error!r}. Its log has the details"
        self.end(Outcome(FAILED, reason=reason, resumable=True))

    def end(self, outcome: Outcome) -> None:
        """Unless it has ended."""
        if (record := self.record).has_ended:
            return
        record.end(outcome, self._stats())
        if outcome.evidence and record.folder:
            self._services.spool.leave_evidence(record.folder, outcome.evidence)
            record.reason = f"{outcome.reason}. The job's files are kept in {self._folder}"
        log.info("job %d: %s: %s", record.id, record.state, record.reason or record.answer)
        self._ending = asyncio.create_task(self._settle(keeps_files=bool(outcome.evidence)))
        self._close_run()
        self._services.on_change(self)

    @_contained
    def _close_run(self) -> None:
        self._stop(save=self.record.resumable)
        if run := self._sound_run:
            self.record.history = run.recorder.pack()

    async def rested(self) -> None:
        """Until its actors have left, and its checkpoint is written."""
        if self._stretch:
            await asyncio.wait([self._stretch])

    async def rested_or_resumed(self) -> None:
        while self._stretch and self.record.state == PAUSED:
            await asyncio.wait([self._stretch], timeout=_RESUME_POLL)

    async def store(self, synced: bool = True) -> bool:
        try:
            await self._services.store.save(self.record, synced)
        except StoreError as error:
            log.error("job %d: %s", self.record.id, error)
            self._notify(f"{WARNING}{error}")
            return False
        return True

    def _seconds(self) -> float:
        return self.run.tally.seconds if self.run else self.record.stats["wall_s"]

    @property
    def _sound_run(self) -> Run | None:
        """Its run, if that has started and its state can be trusted."""
        return self.run if self.run and self.run.has_started and not self.run.is_abandoned else None

    def _stats(self) -> Stats:
        run = self._sound_run
        return run.stats() if run and not self.record.has_ended else self.record.stats

    def _simplify_once_possible(self, run: Run) -> None:
        """A job that began while the kernels were being compiled starts again once they are."""
        if run.base and run.base.is_provisional and self._services.pool.own.has_all_kernels:
            self.note("starts again, now that its formula can be simplified")
            self._starts_over = True
            self._stop(save=False)

    def _notify(self, text: str) -> None:
        self.note(text)
        for send in self.followers:
            send(Notice(text))

    def _stop(self, save: bool) -> None:
        if self.run:
            self.run.stop(save)
            self._guard.watch_time(self.run)
            self._news.set()

    async def _await_news(self) -> None:
        await self._news.wait()
        self._news.clear()

    async def _run_stretch(self) -> None:
        try:
            start, answers = await self._restore(), []
            if not self._is_new:
                answers = await self._keeper.recover_answers()
            if self.record.state == QUEUED:
                await self._supervise(start, answers)
        except OSError as error:
            reason = f"the job cannot go on: {cause_of(error)}"
            self.end(Outcome(FAILED, reason=reason, resumable=not isinstance(error, DamageError)))
        except Exception as error:
            self.abandon(error)
        while self.run and not self.run.is_over:
            await self._await_news()
        self.run = self._stretch = None
        self._services.event_log.changes.touch(self.record.id)
        self._services.on_change(self)

    async def _restore(self) -> Checkpoint | None:
        if self._starts_over:
            await self._keeper.discard_checkpoints()
            self._starts_over = False
            self.record.stats |= {"cubes": 0, "cubes_done": 0}
        if self._is_new or self._keeper.unwritten:
            return self._keeper.unwritten
        start, was_damaged = await self._keeper.restore()
        if was_damaged:
            where = "the one before" if start else "its input"
            self.warn(f"a checkpoint was damaged, so the job went on from {where}")
        self._is_read = False
        if start:
            self.on_base(start.base)
        return start

    def _new_run(self, start: Checkpoint | None, answers: list[Answers]) -> Run:
        """No checkpoint holds all of a solver's state, so lockstep begins only at the input."""
        record, pool = self.record, self._services.pool
        self._is_repeatable &= not (start or answers or record.stats["busy_ticks"])
        if self._is_repeatable:
            return RepeatableRun(record, self._folder, pool, self)
        if record.request.deterministic:
            self.warn(_OUT_OF_STEP)
        return Run(record, self._folder, pool, self, start, answers)

    async def _supervise(self, start: Checkpoint | None, answers: list[Answers]) -> None:
        self.run = run = self._new_run(start, answers)
        self._is_new = self._is_checkpoint_due = False
        self._saved_at = self._seconds()
        self._guard.measure_anew()
        self._services.on_change(self)
        while not run.is_over:
            await self._await_news()
            if self._is_checkpoint_due and not run.snapshots.awaited and not run.is_stopped:
                self._is_checkpoint_due = False
                await self._write_checkpoint(run)
        if self._sound_run and (self.record.resumable or not self.record.has_ended):
            await self._write_checkpoint(run)
            await self._keeper.tidy()

    async def _write_checkpoint(self, run: Run) -> None:
        self.record.stats, self.record.history = run.stats(), run.recorder.pack()
        cause = await self._keeper.write_checkpoint(run)
        self.checkpoint_error = cause and f"a checkpoint could not be written: {cause}"
        if self.checkpoint_error:
            log.error("job %d: %s", self.record.id, self.checkpoint_error)
            self.warn(self.checkpoint_error)
        await self.store()

    async def _store_end(self) -> bool:
        if self.record.resumable:
            await self.rested()
        with suppress(OSError):  # If they are lost, a reader is told.
            await self._keeper.sync_answers()
        return await self.store(synced=self.record.request.detach or self.record.resumable)

    async def _settle(self, keeps_files: bool) -> None:
        storing = asyncio.create_task(self._store_end())
        await asyncio.wait([storing], timeout=_REPORT_PATIENCE if self.record.resumable else None)
        self.final.set_result(self.report(with_model=True))
        is_stored = await storing
        await self.rested()
        await self._keeper.clear(is_stored, keeps_files)
        self.settled.set_result(None)
