"""What has lately happened to jobs, for `satctl top`."""

import time
from collections import deque
from itertools import islice
from typing import NamedTuple

from ...protocol.messages.jobs import DONE, FAILED, PAUSED, QUEUED, RUNNING
from ...protocol.messages.views import EventLine
from ...protocol.text import count
from ...protocol.units import show_span
from ..jobs.record import Record
from .changes import Changes

_KEPT = 500
_CHANGES_KEPT = 4096


class JobStatus(NamedTuple):
    """The facts about a job whose change is news."""

    state: str
    cores: int
    priority: int


def _new_state(record: Record, before: str, now: str) -> str:
    if now == RUNNING:
        return "goes on" if record.stats["wall_s"] else "started"
    if now == QUEUED:
        return "waits for a core" if before == RUNNING else "resumed"
    if now == DONE and record.request.session:
        return f"closed after {count(record.stats['calls'], 'call')}"
    if now == DONE:
        answer = f"{record.answer} after {show_span(record.stats['wall_s'])}"
        return f"{answer}: {record.reason}" if record.reason else answer
    return f"{now}: {record.reason}" if record.reason and now in (PAUSED, FAILED) else now


class EventLog:
    """The latest lines about jobs, and which jobs have changed."""

    def __init__(self) -> None:
        self.changes = Changes(_CHANGES_KEPT)  # By job.
        self.written = 0
        self._lines: deque[tuple[float, int, str]] = deque(maxlen=_KEPT)

    def write(self, job: int, text: str) -> None:
        self.written += 1
        self._lines.append((time.time(), job, text))
        self.changes.touch(job)

    def note(self, record: Record, before: JobStatus | None, now: JobStatus) -> None:
        self.changes.touch(record.id)
        if not before:
            self.write(record.id, f"{now.state}: {record.request.name}")
        elif before.state != now.state:
            self.write(record.id, _new_state(record, before.state, now.state))
        elif before.priority != now.priority:
            self.write(record.id, f"has priority {now.priority}")

    def since(self, written: int) -> list[EventLine]:
        known = max(len(self._lines) - (self.written - written), 0)
        return [EventLine(*line) for line in islice(self._lines, known, None)]
