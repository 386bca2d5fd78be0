"""A job that has not ended: its runs, its limits, and the checkpoints between them."""

import asyncio
import json
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from ..protocol.jobs import DONE, FAILED, PAUSED, QUEUED, Notice, Progress, Report, Stats
from ..protocol.text import WARNING, cause_of
from ..protocol.units import show_size
from ..protocol.wire import Message
from .budgets import ActorBudget, MemoryBudget
from .checkpoint import Base, Checkpoint, Checkpoints
from .config import Config
from .pool import Death, Pool
from .record import Outcome, Record
from .run import Run, most_cores
from .scheduler import Claim, turn_of
from .spool import Spool
from .store import Store, StoreError

log = logging.getLogger(__name__)

_REPORT_PATIENCE = 0.2  # How long the report of a limit waits for the checkpoint.
_MOST_LOST_READS = 2  # Reading cannot be saved, so after these it keeps its core.


@dataclass(frozen=True)
class Services:
    config: Config
    pool: Pool
    store: Store
    spool: Spool
    on_change: Callable[["Job"], None]


class Job:
    """With `is_new`, its folder holds just the input, which this daemon wrote."""

    def __init__(self, record: Record, services: Services, is_new: bool = False) -> None:
        assert record.folder
        self.record, self._services, self._is_new = record, services, is_new
        self.followers: set[Callable[[Message], object]] = set()
        self.final: asyncio.Future[Report] = asyncio.get_running_loop().create_future()
        self.settled: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self.run: Run | None = None
        self._folder = services.spool.root / record.folder
        self._checkpoints = Checkpoints(self._folder, record.input_checksum)
        self._stretch: asyncio.Task[None] | None = None  # Restores, runs and checkpoints.
        self._ending: asyncio.Task[None] | None = None
        self._news = asyncio.Event()
        self._timer: asyncio.TimerHandle | None = None
        self._saved_at = 0.0  # In seconds of running.
        self._is_checkpoint_due = self._has_base = False
        self._lost_reads = 0
        self._actors = ActorBudget()
        self._memory = self._new_memory_budget()

    # How it stands

    @property
    def cores(self) -> int:
        return len(self.run.cores) if self.run else 0

    @property
    def can_grow(self) -> bool:
        return self.run is not None and not self.run.is_stopped and not self.run.leaving

    @property
    def is_at_rest(self) -> bool:
        return self._stretch is None

    def claim(self) -> Claim | None:
        if self.record.state != QUEUED:
            return None
        request, (size, _) = self.record.request, self.record.input_checksum
        is_reading = self.cores > 0 and not self._has_base
        return Claim(
            self._memory.cores if self._has_base else 1,
            request.priority,
            turn_of(self._seconds(), size),
            is_awaited=not request.detach,
            is_pinned=is_reading and self._lost_reads >= _MOST_LOST_READS,
        )

    def report(self, with_model: bool = False) -> Report:
        report = self.record.report(with_model, self.cores)
        report.stats = self._stats()
        return report

    def progress(self) -> Progress:
        if self.run and self.run.cores:
            phase = "searching" if self.run.base else "reading"
        else:
            phase = "paused" if self.record.state == PAUSED else "waiting"
        return Progress(phase, self.cores, self._stats())

    # From the supervisor

    def prepare(self) -> None:
        """Get a run ready for cores."""
        self._stretch = self._stretch or asyncio.create_task(self._run_stretch())

    def grant(self, core: int) -> None:
        assert self.run
        self.run.grant(core)
        if self.cores == 1:
            self._check_time()
        self._services.on_change(self)

    def shrink_to(self, cores: int) -> None:
        if not self.run or self.run.is_stopped or 0 < cores >= self.cores:
            return
        if cores == 0:
            self._lost_reads += self.cores > 0 and not self._has_base
            self._stop(save=True)
        while self.cores > cores:
            self.run.shed()
        self._services.on_change(self)

    def tick(self) -> None:
        if not (run := self.run) or not run.cores:
            return
        sizes = [self._services.pool.memory_of(core) for core in run.cores]
        run.tally.sums["peak_memory"] = max(run.tally.sums["peak_memory"], sum(sizes))
        self._memory.note(sizes, run.is_searching)
        if self._memory.is_spent:
            limit = show_size(self.record.request.memory_limit or 0)
            self._give_up(f"the memory limit of {limit} was reached, on a single actor")
        elif run.base and self._seconds() - self._saved_at >= self._checkpoint_seconds:
            self._saved_at, self._is_checkpoint_due = self._seconds(), True
            run.save()
            self._news.set()
        self._services.on_change(self)

    def on_message(self, core: int, message: Message) -> None:
        assert self.run
        self.run.on_message(core, message)
        if self._is_checkpoint_due:
            self._news.set()

    def on_gone(self, core: int, death: Death | None) -> None:
        assert self.run
        was_at_work = core in self.run.cores
        self.run.on_gone(core)
        if death and was_at_work and not self.record.has_ended:
            self.run.tally.sums["lost_actors"] += 1
            self._actors.note(death.is_crash, self._seconds())
            if self._actors.is_spent:
                reason = f"this job lost {self._actors.losses} actors; the last {death.cause}"
                self.end(Outcome(FAILED, reason=reason, resumable=True))
            else:
                self._notify(f"an actor {death.cause}; its work starts again")
        self._news.set()
        self._services.on_change(self)

    # From its run, and from users

    def on_base(self, base: Base) -> None:
        self._has_base, self.record.variables = True, base.variables
        for warning in base.warnings:
            self.warn(warning)
        self._services.spool.measure(self._folder.name)
        self._services.on_change(self)

    def warn(self, text: str) -> None:
        if text not in self.record.warnings:
            self.record.warnings.append(text)
            self._notify(WARNING + text)

    def pause(self, reason: str | None = None) -> None:
        self.record.state, self.record.reason = PAUSED, reason
        self._stop(save=True)
        self._services.on_change(self)

    def end(self, outcome: Outcome) -> None:
        """Unless it has ended."""
        if (record := self.record).has_ended:
            return
        record.stats, record.ended = self._stats(), time.time()
        record.state, record.answer, record.reason = outcome.state, outcome.answer, outcome.reason
        record.model = outcome.model
        record.resumable = outcome.resumable and record.request.keep_files
        if outcome.evidence and record.request.keep_files:
            self._keep_evidence(outcome)
        elif not record.resumable:
            record.folder = None
        log.info("job %d: %s: %s", record.id, record.state, record.reason or record.answer)
        self._stop(save=record.resumable)
        self._ending = asyncio.create_task(self._settle())
        self._services.on_change(self)

    async def rested(self, timeout: float | None = None) -> None:
        """Until its actors have left, and its checkpoint is written."""
        if self._stretch:
            await asyncio.wait([self._stretch], timeout=timeout)

    async def store(self, synced: bool = True) -> bool:
        try:
            await self._services.store.save(self.record, synced)
        except StoreError as error:
            log.error("job %d: %s", self.record.id, error)
            self._notify(f"{WARNING}{error}")
            return False
        return True

    @property
    def _checkpoint_seconds(self) -> float:
        return self._services.config.checkpoint_seconds

    def _seconds(self) -> float:
        return self.run.tally.seconds if self.run else self.record.stats["wall_s"]

    def _stats(self) -> Stats:
        is_live = self.run and self.run.has_started and not self.record.has_ended
        return self.run.stats() if self.run and is_live else self.record.stats

    def _new_memory_budget(self) -> MemoryBudget:
        most = most_cores(self.record, self._services.pool)
        return MemoryBudget(self.record.request.memory_limit, most)

    def _notify(self, text: str) -> None:
        for send in self.followers:
            send(Notice(text))

    def _stop(self, save: bool) -> None:
        if self._timer:
            self._timer.cancel()
        if self.run:
            self.run.stop(save)
            self._news.set()

    def _give_up(self, reason: str) -> None:
        self.end(Outcome(DONE, "UNKNOWN", reason, resumable=True))

    def _check_time(self) -> None:
        if self._timer:
            self._timer.cancel()
        if (limit := self.record.request.time_limit) is None or not self.cores:
            return
        if (left := limit - self._seconds()) <= 0:
            self._give_up(f"the time limit of {limit:.10g} s was reached")
        else:
            self._timer = asyncio.get_running_loop().call_later(left + 0.001, self._check_time)

    def _keep_evidence(self, outcome: Outcome) -> None:
        self.record.reason = f"{outcome.reason}. The job's files are kept in {self._folder}"
        with suppress(OSError):
            text = json.dumps(outcome.evidence, indent=2, default=bytes.hex)
            (self._folder / "job.json").write_text(text)

    async def _run_stretch(self) -> None:
        try:
            start = await self._restore()
            if self.record.state == QUEUED:
                await self._supervise(start)
        except OSError as error:
            reason = f"the job cannot go on: {cause_of(error)}"
            self.end(Outcome(FAILED, reason=reason, resumable=True))
        except Exception as error:
            log.exception("job %d", self.record.id)
            self.end(Outcome(FAILED, reason=f"internal error: {error!r}", resumable=True))
        finally:
            self.run = self._stretch = None
            self._services.on_change(self)

    async def _restore(self) -> Checkpoint | None:
        if self._is_new:
            return None
        start, was_damaged = await asyncio.to_thread(self._checkpoints.restore)
        if was_damaged:
            where = "the one before" if start else "its input"
            self.warn(f"a checkpoint was damaged, so the job went on from {where}")
        self._has_base = False
        if start:
            self.on_base(start.base)
        return start

    async def _supervise(self, start: Checkpoint | None) -> None:
        self.run = run = Run(self.record, self._folder, self._services.pool, self, start)
        self._is_new = self._is_checkpoint_due = False
        self._memory, self._saved_at = self._new_memory_budget(), self._seconds()
        self._services.on_change(self)
        while not run.is_over:
            await self._news.wait()
            self._news.clear()
            if self._is_checkpoint_due and not run.is_saving and not run.is_stopped:
                self._is_checkpoint_due = False
                await self._write_checkpoint(run)
        if run.has_started and (self.record.resumable or not self.record.has_ended):
            await self._write_checkpoint(run)
            with suppress(OSError):
                await asyncio.to_thread(self._checkpoints.tidy)
            self._services.spool.measure(self._folder.name)

    async def _write_checkpoint(self, run: Run) -> None:
        self.record.stats = run.stats()
        try:
            if checkpoint := run.checkpoint():
                await asyncio.to_thread(self._checkpoints.write, checkpoint)
        except OSError as error:
            log.error("job %d: %s", self.record.id, error)
            self.warn(f"a checkpoint could not be written: {cause_of(error)}")
        self._services.spool.measure(self._folder.name)
        await self.store()

    async def _settle(self) -> None:
        """Its files go only once its answer is stored: until then a crash runs it again."""
        record, spool = self.record, self._services.spool
        if record.resumable:
            await self.rested(_REPORT_PATIENCE)
        is_stored = await self.store(synced=record.request.detach or record.resumable)
        self.final.set_result(self.report(with_model=True))
        await self.rested()
        if is_stored and not record.folder:
            await spool.discard(self._folder.name)
        elif not record.folder:
            spool.unneeded.add(self._folder.name)
        self.settled.set_result(None)
