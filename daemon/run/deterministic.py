"""The run of a deterministic job, whose actors go in lockstep.

The strategy knows them by seats, from 0 on, so it does not matter which actors they are. The job
keeps them all to the end, and a smaller share of the cores only makes them take turns.
"""

from dataclasses import replace
from pathlib import Path

from ...protocol.messages import tasks
from ...protocol.messages.jobs import Stats
from ...protocol.messages.views import Core
from ...protocol.messages.wire import Message
from ..jobs.record import Record
from ..search.sharing.flow import stretch_for
from ..storage.checkpoint import Checkpoint
from .interfaces import ActorPipes, ActorSupply
from .lockstep import Lockstep
from .phases.phase import Phase
from .phases.proving import ProvingPhase
from .run import Run
from .snapshots import Solvers
from .updates import RunUpdate

_OF_PROVING = ("cpu_s", "proof_s")
_COUNTS_OUT_OF_STEP = tasks.WorkReport | tasks.Saved | tasks.Proved | tasks.Failed


class _Seats:
    """The way to a run's actors by their seats, through the lockstep."""

    lockstep: Lockstep

    def __init__(self, workers: ActorPipes) -> None:
        self._workers = workers
        self.actors: list[int] = []  # By seat.
        self.seat_of: dict[int, int] = {}  # By actor, until that has left.

    def add(self, actor: int) -> int:
        self.seat_of[actor] = len(self.actors)
        self.actors.append(actor)
        return self.seat_of[actor]

    def is_remote(self, seat: int) -> bool:
        return self._workers.is_remote(self.actors[seat])

    def send(self, seat: int, *messages: Message) -> None:
        for message in messages:
            self.lockstep.post(seat, message)

    def give_back(self, seat: int, patiently: bool) -> None:
        if self.actors[seat] in self.seat_of:
            self._workers.give_back(self.actors[seat], patiently)

    def transmit(self, seat: int, messages: list[Message]) -> None:
        """Send what the lockstep lets out."""
        if seat < len(self.actors) and self.seat_of.get(self.actors[seat]) == seat:
            self._workers.send(self.actors[seat], *messages)


class DeterministicRun(Run):
    """A run in lockstep. It starts from the input, once all its seats are taken."""

    keeps_step = True

    def __init__(self, record: Record, folder: Path, workers: ActorSupply) -> None:
        super().__init__(record, folder, workers)
        options = self._context.setup.options
        self._size = record.request.cores or 1
        self._share = 0
        self._saved: dict[tuple[int, int], str] = {}  # By node and rank.
        self.epoch_ticks = int(options["epoch_ticks"]) * stretch_for(self._size)
        self._pipes = self._seats = seats = _Seats(workers)
        delay = int(options["epoch_delay"])
        self._lockstep = Lockstep(self._size, self.epoch_ticks, delay, seats.transmit, self._hear)
        seats.lockstep = self._lockstep

    @property
    def actors(self) -> dict[int, int]:
        seats = self.working if self.has_started else range(len(self._seats.actors))
        return {self._seats.actors[seat]: seat for seat in seats}

    @property
    def width(self) -> int:
        return min(len(self.working), self._share) if self.keeps_step else len(self.working)

    def stats(self) -> Stats:
        return super().stats() | self._lockstep.simulation.stats()

    def view_of(self, actor: int) -> Core | None:
        if view := super().view_of(self._seats.seat_of[actor]):
            view.core = actor
        return view

    def checkpoint(self) -> Checkpoint | None:
        """A checkpoint with the snapshots, which go by the clock and so bypass the strategy."""
        of_use = {*self._strategy.tree.open, tasks.WALKER_NODE}
        self._saved = {key: file for key, file in self._saved.items() if key[0] in of_use}
        if not (checkpoint := super().checkpoint()):
            return None
        return replace(checkpoint, search=replace(checkpoint.search, solvers=self._saved_solvers()))

    def set_share(self, share: int) -> bool:
        """Let so many actors work at a time. Returns whether its width has changed."""
        before = self.width
        self._share = share
        self._lockstep.set_width(share)
        self.statistics.set_clock(self.width > 0)
        return self.width != before

    def grant(self, actor: int) -> list[RunUpdate]:
        seat = self._seats.add(actor)
        if not self.keeps_step:
            self._admit(seat)
        elif seat == self._size - 1:
            for each in range(self._size):
                self._admit(each)
            self._lockstep.start()
            self.set_share(self._share)
        return self._take_updates()

    def on_message(self, actor: int, message: Message) -> list[RunUpdate]:
        if self.has_started:
            self._lockstep.hear(self._seats.seat_of[actor], message)
        return self._take_updates()

    def on_gone(self, actor: int) -> list[RunUpdate]:
        seat = self._seats.seat_of.pop(actor)
        if self.keeps_step:
            self._stop(save=True)
        return super().on_gone(seat)

    def abandon(self) -> None:
        self.is_abandoned = True
        self._release_unstarted()
        self._break_step()
        super().abandon()
        self.leaving.intersection_update(self._seats.seat_of.values())  # The others are gone.

    def _hear(self, actor: int, message: Message) -> None:
        """Out of step, no news of the search counts: it would be that of the fastest actor."""
        if isinstance(message, tasks.WorkReport) and self.is_proving:
            counts = message.counts.items()
            message.counts = {name: n if name in _OF_PROVING else 0 for name, n in counts}
        if self.keeps_step or isinstance(message, _COUNTS_OUT_OF_STEP):
            super()._hear(actor, message)

    def _enter(self, phase: Phase) -> None:
        if isinstance(phase, ProvingPhase):
            self._phase = phase
            self._context.orders.clear()
            self._break_step()
        super()._enter(phase)

    def _stop(self, save: bool) -> None:
        self._release_unstarted()
        self._break_step()
        super()._stop(save)

    def _release_unstarted(self) -> None:
        if not self.has_started and not self.is_stopped:
            for seat in self._seats.seat_of.values():
                self.leaving.add(seat)
                self._seats.give_back(seat, patiently=False)
            self._seats.actors.clear()

    def _break_step(self) -> None:
        if self.keeps_step:
            self.keeps_step = False
            for seat, message in self._lockstep.abandon():
                if isinstance(message, tasks.WorkReport | tasks.Saved):
                    self._hear(seat, message)
            self.statistics.set_clock(self.width > 0)

    def _adopt_snapshot(self, actor: int, saved: tasks.Saved) -> None:
        assert saved.file
        self._saved[saved.node, saved.rank] = saved.file

    def _saved_solvers(self) -> Solvers:
        return [(node, rank, file) for (node, rank), file in self._saved.items()]
