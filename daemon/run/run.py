"""A run, which holds a job's actors and takes them through the phases. It never waits."""

from collections.abc import Sequence
from pathlib import Path

from ...protocol.messages import tasks
from ...protocol.messages.jobs import DONE, FAILED, Answers, Stats, logs_proof
from ...protocol.messages.views import Core
from ...protocol.messages.wire import Message
from ...protocol.requests import job_options
from ..jobs.kinds import RunSetup
from ..jobs.outcome import Outcome, failure
from ..jobs.record import Record
from ..search.events import ActorJoined, ActorLeft
from ..search.strategy import Strategy
from ..storage.checkpoint import Checkpoint, FormulaInfo
from .context import RunContext
from .interfaces import ActorPipes, ActorSupply, most_actors
from .phases.phase import Phase, PhaseEvent, Reported, Send
from .phases.proving import ProvingPhase
from .phases.reading import ReadingPhase
from .phases.searching import SearchingPhase
from .snapshots import Snapshots
from .updates import FilesOutdated, JobEnded, Noted, RunUpdate


def _setup_of(record: Record, workers: ActorSupply, stored: Sequence[Answers]) -> RunSetup:
    request = record.request
    actors = most_actors(request, workers)
    if not request.cores:  # A cluster may grow, but the plan is for the cores of today.
        actors = min(actors, max(workers.cores, 2))
    options = job_options(request, actors)
    return RunSetup(record.id, request, options, actors, stored, record.interim)


def _first_phase(context: RunContext, start: Checkpoint | None) -> Phase:
    if not context.kind.has_input:
        return SearchingPhase(context, FormulaInfo(variables=0, warnings=[], files=[]))
    if not start:
        return ReadingPhase(context)
    if logs_proof(context.setup.request) and not context.strategy.tree.open:
        return ProvingPhase(context, start.base)
    return SearchingPhase(context, start.base)


class Run:
    """One stretch of a job on the cores, from its input or a checkpoint until it stops.

    It is over only when every actor has left, so that no two runs write to one folder.
    """

    keeps_step = False  # Whether its actors go in lockstep.

    def __init__(
        self,
        record: Record,
        folder: Path,
        workers: ActorSupply,
        start: Checkpoint | None = None,
        stored: Sequence[Answers] = (),
    ) -> None:
        self._folder = folder
        self._pipes: ActorPipes = workers
        self._updates: list[RunUpdate] = []
        setup = _setup_of(record, workers, stored)
        self._context = RunContext(setup, record, folder, start, self._note, self._is_remote)
        self._phase = _first_phase(self._context, start)
        self.working = self._context.actors  # By the numbers that the strategy knows.
        self.statistics = self._context.statistics
        self.recorder = self._context.recorder
        self.snapshots = Snapshots()
        self.leaving: set[int] = set()
        self.has_started = False
        self.is_searching = False  # Some actor has loaded the base, and worked on it.
        self.is_stopped = False
        self.is_abandoned = False
        self._has_job_ended = False

    # How it stands

    @property
    def phase(self) -> str:
        return self._phase.name

    @property
    def base(self) -> FormulaInfo | None:
        return self._phase.base

    @property
    def actors(self) -> dict[int, int]:
        """Maps each working actor's number to the strategy's. They differ only in lockstep."""
        return {actor: actor for actor in self.working}

    @property
    def width(self) -> int:
        """How many cores it keeps busy."""
        return len(self.working)

    @property
    def needs_own_core(self) -> bool:
        """Whether it waits for an actor on the daemon's machine."""
        is_all_remote = all(map(self._pipes.is_remote, self.actors.values()))
        return self._phase.needs_local_actor and is_all_remote

    @property
    def is_over(self) -> bool:
        return self.is_stopped and not self.leaving

    @property
    def is_proving(self) -> bool:
        return isinstance(self._phase, ProvingPhase)

    @property
    def is_piping(self) -> bool:
        """Whether its proof is going down a pipe, which cannot start anew."""
        return isinstance(self._phase, ProvingPhase) and self._phase.activity == tasks.PIPING

    @property
    def _strategy(self) -> Strategy:
        return self._context.strategy

    @property
    def _is_timed(self) -> bool:
        """Whether the job's clock goes."""
        return bool(self.working)

    def stats(self) -> Stats:
        return self.statistics.stats(self._strategy.stats())

    def view_of(self, actor: int) -> Core | None:
        return self.recorder.view_of(actor, self._context.setup.job)

    def checkpoint(self) -> Checkpoint | None:
        """The search as it stands, with the snapshots so far, if there is one to carry on."""
        if not self.base or not (self._strategy.tree.open or self.is_proving):
            return None
        checkpoint = Checkpoint(self.base, self._strategy.save())
        self.snapshots.hand_over(self._saved_solvers())
        return checkpoint

    # What its job tells it. Each returns what the job should know.

    def grant(self, actor: int) -> list[RunUpdate]:
        self._admit(actor)
        return self._take_updates()

    def shed(self, actor: int | None = None) -> list[RunUpdate]:
        """Give up an actor. What its solver has learnt is saved, for when one comes back."""
        if actor is None:
            is_searching = isinstance(self._phase, SearchingPhase)
            actor = self._strategy.least_needed() if is_searching else self.working[-1]
        self._release(actor, save=True)
        self._handle(ActorLeft(actor))
        return self._take_updates()

    def stop(self, save: bool, ends_job: bool = False) -> list[RunUpdate]:
        """Let all actors go. Unless it `ends_job`, a late answer still counts."""
        self._has_job_ended |= ends_job
        self._stop(save)
        return self._take_updates()

    def on_message(self, actor: int, message: Message) -> list[RunUpdate]:
        self._hear(actor, message)
        return self._take_updates()

    def on_gone(self, actor: int) -> list[RunUpdate]:
        """The actor has come to rest, or died."""
        self.snapshots.awaited.discard(actor)
        self.leaving.discard(actor)
        if self.is_abandoned:
            return []
        if actor in self.working:
            self._withdraw(actor)
            self._handle(ActorLeft(actor))
        self._handle(Reported(actor, tasks.Idle()))
        return self._take_updates()

    def save(self) -> None:
        """Have each solver write a snapshot, and search on."""
        for actor in self.working:
            self._ask_to_save(actor)

    def abandon(self) -> None:
        """Let all actors go and ask nothing more of the phase, after an error of the daemon."""
        self.is_stopped = self.is_abandoned = True
        self.statistics.set_clock(False)
        while self.working:
            actor = self.working.pop()
            if actor not in self.leaving:  # The error may have come while it was let go.
                self.leaving.add(actor)
                self._pipes.give_back(actor, patiently=False)

    # The phase

    def _hear(self, actor: int, message: Message) -> None:
        """Pass a message on to the phase, unless it is too late. Any model ends the job."""
        match message:
            case _ if self.is_abandoned:
                return
            case tasks.WorkReport():
                self._note_report(actor, message)
            case tasks.Saved():
                self._note_snapshot(actor, message)
                return
            case tasks.Satisfied() if not self._has_job_ended:
                self.recorder.note_model(actor)
                self._end(Outcome(DONE, "SAT", model=message.model))
                return
            case tasks.Failed():
                self._on_failure(actor, message)
                return
            case tasks.Unsatisfiable() | tasks.Found() | tasks.Proved():
                # They hold however late they come. But an ended job stores no more answers.
                if self._has_job_ended and not self._context.kind.is_answered_by_any_solver:
                    return
            case tasks.Result():
                if not self._completes_order(actor, message):
                    return
            case _ if actor in self.leaving:
                return
        self._handle(Reported(actor, message))

    def _handle(self, event: PhaseEvent) -> None:
        if self._phase.needs_local_actor and not isinstance(event, Reported):
            self._put_local_actor_first()
        for command in self._phase.handle(event):
            match command:
                case Send(actor, message):
                    self._send(actor, message)
                case Phase():
                    self._enter(command)
                case Outcome():
                    self._end(command)
                case _:
                    self._updates.append(command)

    def _enter(self, phase: Phase) -> None:
        self._phase = phase
        self._context.orders.clear()
        for actor in list(self.working):
            if actor in self.working:
                self._handle(ActorJoined(actor))

    def _end(self, outcome: Outcome) -> None:
        if not self._has_job_ended:
            self._has_job_ended = True
            self._updates.append(JobEnded(outcome, self.stats()))
            self._stop(save=outcome.resumable and self._context.setup.request.keep_files)

    def _on_failure(self, actor: int, failed: tasks.Failed) -> None:
        if failed.fault == "satd":
            order = self._context.orders.get(actor)
            request = self._context.setup.request
            evidence = {"request": vars(request), "order": vars(order) if order else None}
            self._end(Outcome(FAILED, reason=failed.reason, evidence=evidence))
        elif self._completes_order(actor, failed):
            self._end(failure(failed, self._folder.parent))

    def _note_report(self, actor: int, report: tasks.WorkReport) -> None:
        self.statistics.note(report)
        self.recorder.note_report(actor, report)
        if self.base and (report.counts["conflicts"] or report.counts["flips"]):
            self.is_searching = True

    def _note(self, text: str) -> None:
        self._updates.append(Noted(text))

    def _take_updates(self) -> list[RunUpdate]:
        updates, self._updates = self._updates, []
        return updates

    # The actors

    def _admit(self, actor: int) -> None:
        self.has_started = True
        self.working.append(actor)
        self.statistics.set_clock(self._is_timed)
        self._handle(ActorJoined(actor))

    def _is_remote(self, actor: int) -> bool:
        return self._pipes.is_remote(actor)

    def _put_local_actor_first(self) -> None:
        """Have one on the daemon's machine lead. Without any, the others have nothing to do."""
        local = [actor for actor in self.working if not self._pipes.is_remote(actor)]
        if local:
            self.working.remove(local[0])
            self.working.insert(0, local[0])
            return
        for actor in list(self.working):
            self._release(actor, save=False)

    def _send(self, actor: int, message: Message) -> None:
        if self.is_stopped:
            return
        if isinstance(message, tasks.Order):
            self._context.orders[actor] = message
            self.recorder.note_order(actor, message)
        self._pipes.send(actor, message)

    def _completes_order(self, actor: int, result: tasks.Result) -> bool:
        """Whether it is the result of the actor's present order, which is then done."""
        order = self._context.orders.get(actor)
        if not order or order.task_id != result.task_id:
            return False
        del self._context.orders[actor]
        return True

    def _stop(self, save: bool) -> None:
        self.is_stopped = True
        if self.working:
            self.recorder.sample({}, is_last=True)
        for actor in list(self.working):
            self._release(actor, save)

    def _release(self, actor: int, save: bool) -> None:
        if save:
            self._ask_to_save(actor)
        self.leaving.add(actor)
        self._pipes.give_back(actor, patiently=save and actor in self.snapshots.awaited)
        self._withdraw(actor)

    def _withdraw(self, actor: int) -> None:
        self.working.remove(actor)
        self._context.orders.pop(actor, None)
        self.recorder.note_leave(actor)
        self.statistics.set_clock(self._is_timed)

    # The snapshots

    def _ask_to_save(self, actor: int) -> None:
        order = self._context.orders.get(actor)
        if self.base and isinstance(order, tasks.Search) and order.can_save:
            self.snapshots.awaited.add(actor)
            self._pipes.send(actor, tasks.Save())

    def _note_snapshot(self, actor: int, saved: tasks.Saved) -> None:
        self.snapshots.note(actor, saved)
        if saved.file:
            self._adopt_snapshot(actor, saved)
            if outdated := self.snapshots.take_outdated(self._saved_solvers()):
                self._updates.append(FilesOutdated(outdated))

    def _adopt_snapshot(self, actor: int, saved: tasks.Saved) -> None:
        self._handle(Reported(actor, saved))

    def _saved_solvers(self) -> list[tuple[int, int, str]]:
        return self._strategy.saved_solvers()
