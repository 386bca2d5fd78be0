"""How many cores a job asks for, and how firmly."""

from ...protocol.messages.jobs import QUEUED
from ..run.run import Run
from ..scheduling.scheduler import Claim, turn_of
from .record import Record

_MOST_LOST_STARTS = 2  # Only the search can be saved, so after these the rest keeps a core.


def _cannot_save(run: Run) -> bool:
    return bool(run.working) and run.phase != "searching"


class Demand:
    """A job's side of scheduling. Each `run` is its present one, if it has any."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._lost_starts = 0
        self.is_read = False  # Its input.
        self.can_keep_step = record.request.deterministic and not record.stats["busy_ticks"]

    def note_preemption(self, run: Run) -> None:
        if _cannot_save(run):
            self._lost_starts += 1

    def seats(self, run: Run | None) -> int:
        """How many actors it needs all at once, if it goes in lockstep, or will."""
        keeps_step = run.keeps_step if run else self.can_keep_step
        if not keeps_step or self._record.state != QUEUED:
            return 0
        return self._record.request.cores or 1

    def claim(self, run: Run | None, most: int, seconds_run: float) -> Claim:
        is_pinned = False
        if run and _cannot_save(run):
            is_pinned = run.is_piping or self._lost_starts >= _MOST_LOST_STARTS
        needs_one = is_pinned or not self.is_read or (run is not None and run.is_proving)
        input_size, _ = self._record.input_checksum
        return Claim(
            self.seats(run) or (1 if needs_one else most),
            self._record.request.priority,
            turn_of(seconds_run, input_size),
            is_awaited=not self._record.request.detach,
            is_pinned=is_pinned,
        )
