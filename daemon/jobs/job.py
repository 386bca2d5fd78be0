"""The life of one job in the daemon: its runs, the checkpoints between them, and its end."""

import asyncio
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from ...protocol.messages.jobs import (
    DONE,
    FAILED,
    PAUSED,
    QUEUED,
    RUNNING,
    Notice,
    Progress,
    Report,
    Stats,
)
from ...protocol.messages.tasks import BLOCKED, Compiling
from ...protocol.messages.wire import Message
from ...protocol.text import WARNING, cause_of
from ..config import Config
from ..run import updates
from ..run.deterministic import DeterministicRun
from ..run.interfaces import most_actors
from ..run.run import Run
from ..scheduling.scheduler import Claim
from ..search.events import Interim
from ..storage.answers import MOST_BYTES
from ..storage.checkpoint import DamageError, FormulaInfo
from ..storage.job_files import JobFiles, Restored
from ..storage.spool import Spool
from ..storage.store import Store, StoreError
from ..telemetry.event_log import EventLog
from ..workers.process import Death
from ..workers.workers import Workers
from .checkpointing import CheckpointTimer
from .demand import Demand
from .interim import InterimKeeper
from .limits import JobLimits
from .outcome import Outcome, disk_failure, interrupted
from .record import Record

log = logging.getLogger(__name__)

_REPORT_PATIENCE = 0.2  # How long the report of a limit waits for the disk.
_RESUME_POLL = 0.1
_OUT_OF_STEP = "the job was interrupted, so the rest of its run is not deterministic"
_PROOF_BLOCKED = "the proof waits for a reader of its pipe, or for another writer to end"


@dataclass(frozen=True)
class Services:
    """The parts of the daemon that a job uses."""

    config: Config
    workers: Workers
    store: Store
    spool: Spool
    event_log: EventLog
    on_change: Callable[["Job"], None]


class Job:
    """A job in the daemon's memory. With `is_new`, it has just been submitted.

    `reported` gives its last report. Once it is `cleaned_up` too, it is in the store alone.
    """

    def __init__(self, record: Record, services: Services, is_new: bool = False) -> None:
        self.record = record
        self.run: Run | None = None
        self.followers: set[Callable[[Message], object]] = set()
        self.reported: asyncio.Future[Report] = asyncio.get_running_loop().create_future()
        self.cleaned_up: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self.checkpoint_error: str | None = None  # Why its latest progress is not on disk.
        self.clauses = 0  # Once its input is read.
        self._services = services
        self._files = JobFiles(record, services.spool, is_new)
        most = most_actors(record.request, services.workers)
        self._limits = JobLimits(record.request, most, self.end)
        self._running: asyncio.Task[None] | None = None  # Restores, runs and checkpoints.
        self._winding_up: asyncio.Task[None] | None = None
        self._ended: updates.JobEnded | None = None  # It is recorded once all answers are written.
        self._demand = Demand(record)
        self._interim = InterimKeeper(record, self.followers, self.store)
        self._timer: CheckpointTimer | None = None

    # How it stands

    @property
    def cores(self) -> int:
        return self.run.width if self.run else 0

    @property
    def actors(self) -> dict[int, int]:
        """The actors that work for it, as Run.actors."""
        return self.run.actors if self.run else {}

    @property
    def is_running(self) -> bool:
        return self.cores > 0

    @property
    def parked(self) -> list[int]:
        """Those of its actors that do not work, and that any other job may have."""
        return []

    @property
    def seats(self) -> int:
        return self._demand.seats(self.run)

    @property
    def is_compiling(self) -> bool:
        return self.run is not None and self.run.statistics.is_held

    @property
    def can_grow(self) -> bool:
        return self.run is not None and not self.run.is_stopped and not self.run.leaving

    @property
    def is_ending(self) -> bool:
        """Whether it has its outcome, even if its record does not say so yet."""
        return self._ended is not None

    @property
    def is_at_rest(self) -> bool:
        return self._running is None

    def lacks(self, share: int) -> bool:
        """Whether it would take another actor."""
        return self.can_grow and len(self.actors) < (self.seats or share)

    def can_spare(self, actor: int) -> bool:
        """Whether it can go on without this actor. Outside the search, the first one leads."""
        actors = list(self.actors)
        if not self.run or self.run.keeps_step or len(actors) < 2:
            return False
        return actor in (actors if self.run.phase == "searching" else actors[1:])

    def claim(self) -> Claim | None:
        """What it asks of the scheduler."""
        if self.record.state != QUEUED or self._ended:
            return None
        seconds = self.run.statistics.seconds if self.run else self.record.stats["wall_s"]
        return self._demand.claim(self.run, self._limits.cores, seconds)

    def report(self, with_model: bool = False) -> Report:
        report = self.record.report(with_model, self.cores)
        report.state = RUNNING if self.is_running else report.state
        report.stats = self._stats()
        return report

    def progress(self) -> Progress:
        if self.run and self.is_running:
            phase = "compiling" if self.is_compiling else self.run.phase
        else:
            phase = "paused" if self.record.state == PAUSED else "waiting"
        return Progress(phase, self.cores, self._stats())

    @property
    def _sound_run(self) -> Run | None:
        """Its run, if that has started and its state can be trusted."""
        return self.run if self.run and self.run.has_started and not self.run.is_abandoned else None

    def _stats(self) -> Stats:
        run = self._sound_run
        return run.stats() if run and not self.record.has_ended else self.record.stats

    # From the supervisor

    def prepare(self) -> None:
        """Get a run ready for actors."""
        self._running = self._running or asyncio.create_task(self._restore_and_run())

    def grant(self, actor: int) -> None:
        with self._using_run() as run:
            self._act_on(run.grant(actor))
            self._limits.note_grant(run, actor)
            self._changed()

    def shrink_to(self, cores: int, for_good: bool) -> None:
        if not self.run or self.run.is_stopped:
            return
        with self._using_run() as run:
            before = self.cores
            if isinstance(run, DeterministicRun) and run.keeps_step and not for_good:
                # Remote actors have no spares, so they never take turns.
                remote = sum(map(self._services.workers.is_remote, run.actors))
                if run.set_share(max(cores, remote)):
                    self._limits.watch_time(run)
            elif cores == 0:
                self._demand.note_preemption(run)
                self._stop(save=True)
            while not run.keeps_step and self.cores > cores:
                self._act_on(run.shed())
            if self.cores != before or run.is_stopped:
                self._changed()

    def give_up(self, actor: int) -> None:
        with self._using_run() as run:
            self._act_on(run.shed(actor))
            self._changed()

    def tick(self) -> None:
        if not self.cores:
            return
        with self._using_run() as run:
            memory_of = self._services.workers.memory_of
            memory = {seat: memory_of(actor) for actor, seat in run.actors.items()}
            run.recorder.sample(memory)
            self._limits.note_memory(run, list(memory.values()))
            self._files.measure()
            if run.phase == "searching" and not run.is_stopped:
                self._files.watch_growth(self._on_no_room)
                self._simplify_once_possible(run)
            assert self._timer
            self._timer.tick()
            self._interim.tick()
            self._changed()

    def on_message(self, actor: int, message: Message) -> None:
        with self._using_run() as run:
            if isinstance(message, Compiling):
                self._limits.note_compiling(run, actor, message.is_waiting)
            else:
                self._act_on(run.on_message(actor, message))

    def on_gone(self, actor: int, death: Death | None) -> None:
        with self._using_run() as run:
            was_at_work = actor in run.actors
            self._act_on(run.on_gone(actor))
            self._limits.note_compiling(run, actor, False)
            if death and was_at_work and not self._ended:
                self._limits.note_death(run, actor, death)
                if not self._ended:
                    self._notify(f"an actor {death.cause}; its work starts again")
            self._changed()

    # From users

    def pause(self, reason: str | None = None) -> None:
        self._mark_paused(reason)
        self._stop(save=True)
        self._changed()

    def reconsider(self) -> None:
        """Take note that it has been resumed."""
        self._changed()

    def end(self, outcome: Outcome) -> None:
        """End it in this way, unless it has ended."""
        if not self._ended:
            self._on_end(updates.JobEnded(outcome, self._stats()))

    def warn(self, text: str) -> None:
        if text not in self.record.warnings:
            self.record.warnings.append(text)
            self._notify(WARNING + text)

    async def rested(self) -> None:
        """Wait until its actors have left, and its checkpoint is written."""
        if self._running:
            await asyncio.wait([self._running])

    async def rested_or_resumed(self) -> None:
        while self._running and self.record.state == PAUSED:
            await asyncio.wait([self._running], timeout=_RESUME_POLL)

    async def store(self, synced: bool = True) -> bool:
        """Save its record. Returns whether that is on disk."""
        try:
            await self._services.store.save(self.record, synced)
        except StoreError as error:
            log.error("job %d: %s", self.record.id, error)
            self._notify(f"{WARNING}{error}")
            return False
        return True

    # Its run

    @contextmanager
    def _using_run(self) -> Iterator[Run]:
        """An exception in here fails this job, and neither an actor nor another job."""
        assert self.run and self._timer
        try:
            yield self.run
        except Exception as error:
            self._abandon(error)
        self._timer.look()

    def _act_on(self, told: list[updates.RunUpdate]) -> None:
        """Act on what its run has returned."""
        for item in told:
            match item:
                case updates.FormulaReady(formula):
                    self._on_formula(formula)
                case updates.Noted(text, is_decision):
                    self._note(text)
                    if is_decision:
                        log.info("job %d: %s", self.record.id, text)
                case updates.ProverChanged(activity):
                    if activity == BLOCKED:
                        self._notify(_PROOF_BLOCKED)
                    self._changed()
                case updates.AnswersFound(answers):
                    self._files.answers.append(answers, self._on_answers_written)
                    if self._files.answers.size >= MOST_BYTES:
                        reason = "its answers reached satd's limit of 1 GiB"
                        self.end(Outcome(DONE, "UNKNOWN", reason))
                case Interim() if not self._ended:
                    self._interim.take(item)
                case updates.FilesOutdated(names):
                    self._files.delete(names)
                case updates.JobEnded() if not self._ended:
                    self._on_end(item)

    def _on_formula(self, formula: FormulaInfo) -> None:
        self._demand.is_read = True
        self.record.variables = formula.variables
        self.clauses = formula.clauses
        for warning in formula.warnings:
            self.warn(warning)
        self._files.is_measured = False
        self._changed()

    def _on_no_room(self, error: OSError) -> None:
        spool = self._files.folder.parent
        self.end(interrupted(f"the job has no room to grow in {spool}: {cause_of(error)}"))

    def _simplify_once_possible(self, run: Run) -> None:
        """Start again, if the job began while the kernels to simplify were being compiled."""
        if run.base and run.base.is_provisional and self._services.workers.own.has_all_kernels:
            self._note("starts again, now that its formula can be simplified")
            self._files.starts_over = True
            self._stop(save=False)

    def _mark_paused(self, reason: str | None) -> None:
        self.record.state = PAUSED
        self.record.reason = reason

    def _stop(self, save: bool) -> None:
        if self.run:
            with self._using_run() as run:
                self._act_on(run.stop(save, ends_job=self._ended is not None))
                self._limits.watch_time(run)

    def _abandon(self, error: Exception) -> None:
        """Fail after an error of the daemon. The run may be in any state, so none of it is kept."""
        log.error("job %d: an internal error", self.record.id, exc_info=error)
        if self.run:
            self.run.abandon()
        self.end(interrupted(f"internal error in the daemon: {error!r}. Its log has the details"))

    async def _restore_and_run(self) -> None:
        try:
            restored = await self._restore()
            if self.record.state == QUEUED:
                await self._supervise(self._new_run(restored))
        except OSError as error:
            reason = f"the job cannot go on: {cause_of(error)}"
            self.end(Outcome(FAILED, reason=reason, resumable=not isinstance(error, DamageError)))
        except Exception as error:
            self._abandon(error)
        await self._come_to_rest()

    async def _come_to_rest(self) -> None:
        if self._timer:
            await self._timer.wait()  # After an error, its actors may still be leaving.
        await self._files.answers.flush()
        self.run = self._timer = self._running = None
        self._services.event_log.changes.touch(self.record.id)
        self._changed()

    async def _restore(self) -> Restored:
        if self._files.starts_over:
            self.record.stats |= {"cubes": 0, "cubes_done": 0}
        restored = await self._files.restore()
        if restored.was_damaged:
            where = "the one before" if restored.checkpoint else "its input"
            self.warn(f"a checkpoint was damaged, so the job went on from {where}")
        self._demand.is_read = False
        if restored.checkpoint:
            self._on_formula(restored.checkpoint.base)
        return restored

    def _new_run(self, restored: Restored) -> Run:
        record, folder, workers = self.record, self._files.folder, self._services.workers
        if restored.checkpoint or restored.answers or record.stats["busy_ticks"]:
            self._demand.can_keep_step = False  # No checkpoint holds all of a solver's state.
        if self._demand.can_keep_step:
            return DeterministicRun(record, folder, workers)
        if record.request.deterministic:
            self.warn(_OUT_OF_STEP)
        return Run(record, folder, workers, restored.checkpoint, restored.answers)

    async def _supervise(self, run: Run) -> None:
        """Write its checkpoints, each when it is due and a last one at the end."""
        self.run = run
        self._timer = timer = CheckpointTimer(run, self._services.config.checkpoint_seconds)
        self._files.begin_run()
        self._limits.measure_anew()
        self._changed()
        while await timer.wait():
            await self._write_checkpoint(run)
        await self._files.answers.flush()
        if self._sound_run and (self.record.resumable or not self.record.has_ended):
            await self._write_checkpoint(run)
            await self._files.tidy()

    async def _write_checkpoint(self, run: Run) -> None:
        self.record.stats = run.stats()
        self.record.history = run.recorder.pack()
        snapshot_error, checkpoint = run.snapshots.take_error(), run.checkpoint()
        await self._interim.make_last()
        cause = await self._files.write_checkpoint(checkpoint) or snapshot_error
        self.checkpoint_error = f"a checkpoint could not be written: {cause}" if cause else None
        if self.checkpoint_error:
            log.error("job %d: %s", self.record.id, self.checkpoint_error)
            self.warn(self.checkpoint_error)
        await self.store()

    # Its end

    def _on_end(self, ended: updates.JobEnded) -> None:
        self._ended = ended
        self._stop(save=ended.outcome.resumable and self.record.request.keep_files)
        if not self._files.answers.writing:
            self._record_end()
        self._changed()

    def _on_answers_written(self) -> None:
        if error := self._files.answers.error:
            failure = disk_failure(cause_of(error), self._files.folder.parent)
            if self._ended and self._ended.outcome.answer:  # That would count the lost ones.
                self._ended = None
            self.end(failure)
        if self._ended:
            self._record_end()
            self._changed()

    def _record_end(self) -> None:
        record = self.record
        if record.has_ended:
            return
        assert self._ended
        outcome = self._ended.outcome
        record.end(outcome, self._ended.stats)
        if outcome.evidence and record.folder:
            record.reason = f"{outcome.reason}. The job's files are kept in {self._files.folder}"
        log.info("job %d: %s: %s", record.id, record.state, record.reason or record.answer or "-")
        self._winding_up = asyncio.create_task(self._wind_up(outcome))
        if self._sound_run:
            with self._using_run() as run:
                record.history = run.recorder.pack()

    async def _wind_up(self, outcome: Outcome) -> None:
        """Store the end, give out the report, and delete the files."""
        if outcome.evidence and self.record.folder:
            await self._files.leave_evidence(outcome.evidence)
        if self.record.has_explanation:
            try:
                await self._files.write_explanation()
            except OSError as error:
                self.warn(f"the subset's clauses could not be written: {cause_of(error)}")
        storing = asyncio.create_task(self._store_end())
        await asyncio.wait([storing], timeout=_REPORT_PATIENCE if self.record.resumable else None)
        self.reported.set_result(self.report(with_model=True))
        is_stored = await storing
        await self.rested()
        await self._files.clear(is_stored, keeps_files=bool(outcome.evidence))
        self.cleaned_up.set_result(None)

    async def _store_end(self) -> bool:
        if self.record.resumable:
            await self.rested()
        with suppress(OSError):  # If they are lost, a reader is told.
            await self._files.answers.sync()
        return await self.store(synced=self.record.request.detach or self.record.resumable)

    # Telling others

    def _changed(self) -> None:
        self._services.on_change(self)

    def _note(self, text: str) -> None:
        self._services.event_log.write(self.record.id, text)

    def _notify(self, text: str) -> None:
        self._note(text)
        for send in self.followers:
            send(Notice(text))
