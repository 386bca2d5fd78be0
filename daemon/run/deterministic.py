"""The run of a deterministic job, whose actors go in lockstep.

The strategy knows them by seats, from 0 on, so it does not matter which cores they are. The job
keeps all its actors to the end, and a smaller share of the cores only makes them take turns.
"""

from dataclasses import replace
from pathlib import Path

from ...protocol.messages import tasks
from ...protocol.messages.jobs import Stats
from ...protocol.messages.wire import Message
from ..jobs.record import Record
from ..search.flow import stretch_for
from ..storage.checkpoint import Checkpoint
from .interfaces import Cores, Owner
from .lockstep import Lockstep
from .run import Run

_OF_PROVING = ("cpu_s", "proof_s")


class RepeatableRun(Run):
    """It starts from the input, once it has all `seats`."""

    def __init__(self, record: Record, folder: Path, pool: Cores, owner: Owner) -> None:
        super().__init__(record, folder, pool, owner, None)
        self.seats = record.request.cores or 1
        self._held: list[int] = []  # By seat: its core.
        self._seat_of: dict[int, int] = {}  # By core, until its actor has left.
        self._share = 0
        self._saved: dict[tuple[int, int], str] = {}  # By node and rank.
        self.epoch_ticks = int(self.options["epoch_ticks"]) * stretch_for(self.seats)
        pace = self.epoch_ticks, int(self.options["epoch_delay"])
        self._lockstep = Lockstep(self.seats, *pace, self._transmit, self._deliver)

    @property
    def keeps_step(self) -> bool:
        return not self._lockstep.is_broken

    @property
    def actors(self) -> dict[int, int]:
        seats = self.cores if self.has_started else range(len(self._held))
        return {self._held[seat]: seat for seat in seats}

    @property
    def width(self) -> int:
        return min(len(self.cores), self._share) if self.keeps_step else len(self.cores)

    def stats(self) -> Stats:
        return super().stats() | self._lockstep.simulation.stats()

    def set_share(self, share: int) -> bool:
        """Returns whether its width has changed."""
        before, self._share = self.width, share
        self._lockstep.set_width(share)
        self.tally.set_clock(self.width > 0)
        return self.width != before

    def grant(self, core: int) -> None:
        self._seat_of[core] = seat = len(self._held)
        self._held.append(core)
        if not self.keeps_step:
            super().grant(seat)
        elif len(self._held) == self.seats:
            for seat in range(self.seats):
                super().grant(seat)
            self._lockstep.start()
            self.set_share(self._share)

    def stop(self, save: bool) -> None:
        self._release_unstarted()
        self._break_step()
        super().stop(save)

    def abandon(self) -> None:
        self.is_abandoned = True
        self._release_unstarted()
        self._break_step()
        super().abandon()
        self.leaving.intersection_update(self._seat_of.values())  # The others are gone already.

    def _release_unstarted(self) -> None:
        if not self.has_started and not self.is_stopped:
            self.leaving.update(self._seat_of.values())
            for core in self._seat_of:
                self._pool.give_back(core, patiently=False)
            self._held.clear()

    def checkpoint(self) -> Checkpoint | None:
        """The strategy never hears of the snapshots, since those come by the clock."""
        of_use = {*self._strategy.tree.open, tasks.WALKER_NODE}
        self._saved = {key: file for key, file in self._saved.items() if key[0] in of_use}
        checkpoint = super().checkpoint()
        return checkpoint and replace(
            checkpoint, search=replace(checkpoint.search, solvers=self._saved_solvers())
        )

    def on_message(self, core: int, message: Message) -> None:
        if self.has_started:
            self._lockstep.hear(self._seat_of[core], message)

    def on_gone(self, core: int) -> None:
        seat = self._seat_of.pop(core)
        if self.keeps_step:
            self.stop(save=True)
        super().on_gone(seat)

    def _number_of(self, core: int) -> int:
        return self._seat_of[core]

    def _send(self, core: int, message: Message) -> None:
        self._lockstep.post(core, message)

    def _give_back(self, core: int, patiently: bool) -> None:
        if self._held[core] in self._seat_of:
            self._pool.give_back(self._held[core], patiently)

    def _transmit(self, seat: int, messages: list[Message]) -> None:
        if seat < len(self._held) and self._seat_of.get(self._held[seat]) == seat:
            self._pool.send(self._held[seat], *messages)

    def _deliver(self, seat: int, message: Message) -> None:
        """Out of step, no news of the search counts: it would be that of the fastest actor."""
        if isinstance(message, tasks.Effort) and self.is_proving:
            counts = message.counts.items()
            message.counts = {name: n if name in _OF_PROVING else 0 for name, n in counts}
        if self.keeps_step or isinstance(
            message, tasks.Effort | tasks.Saved | tasks.Proved | tasks.Failed
        ):
            super().on_message(seat, message)

    def _break_step(self) -> None:
        if self.keeps_step:
            for seat, message in self._lockstep.abandon():
                if isinstance(message, tasks.Effort | tasks.Saved):
                    self._deliver(seat, message)
            self.tally.set_clock(self.width > 0)

    def _saved_solvers(self) -> list[tuple[int, int, str]]:
        return [(*key, file) for key, file in self._saved.items()]

    def _adopt_snapshot(self, node: int, rank: int, file: str) -> None:
        self._saved[node, rank] = file

    def _on_refuted(self) -> None:
        if self.is_proving:
            self._break_step()
        super()._on_refuted()
