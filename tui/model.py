"""All that the screen shows, kept up to date from the daemon's messages. It does no I/O."""

import time
from collections import deque
from collections.abc import Iterable

from ..protocol.messages import jobs, views
from ..protocol.messages.wire import Message
from .job_view import JobView

CONNECTING, ABSENT, LOST, CONNECTED = "connecting", "absent", "lost", "connected"

_LOG_LINES = 1000
_RANKS = {jobs.RUNNING: 0, jobs.QUEUED: 1, jobs.PAUSED: 2}


def _sort_key(report: jobs.Report) -> tuple[int, float, int]:
    """Unfinished jobs by their claim on cores, and then the others, the latest first."""
    if report.state not in jobs.ENDED:
        return _RANKS.get(report.state, len(_RANKS)), -report.priority, report.job or 0
    return len(_RANKS) + 1, -(report.ended or 0), -(report.job or 0)


class ViewModel:
    """The cores, the jobs and the log. Until the user picks a job, one that runs is chosen."""

    def __init__(self, job: int | None = None) -> None:
        self.link = CONNECTING
        self.trouble = ""  # Why there is no link.
        self.is_stalled = False  # The daemon is slow to answer.
        self.status: jobs.Status | None = None
        self.cores: dict[int, views.Core] = {}
        self.jobs: dict[int, jobs.Report] = {}
        self.order: list[int] = []
        self.log: deque[views.EventLine] = deque(maxlen=_LOG_LINES)
        self.chosen = job
        self._is_picked = job is not None
        self.job_view: JobView | None = None  # It lags behind `chosen` until the daemon answers.
        self._heard_until = 0.0
        self._is_sorted = True

    @property
    def job(self) -> jobs.Report | None:
        return self.jobs.get(self.chosen or 0)

    @property
    def is_behind(self) -> bool:
        """Whether the daemon has more to say of the chosen job."""
        if self.chosen is None or not self.job_view:
            return self.chosen is not None
        return self.job_view.head.job != self.chosen or self.job_view.head.has_more

    def pick(self, job: int) -> None:
        self.chosen = job
        self._is_picked = True

    def cores_by_node(self) -> dict[int, list[views.Core]]:
        """The cores that work on each node of the job in `job_view`."""
        found: dict[int, list[views.Core]] = {}
        for core in self.cores.values():
            if self.job_view and core.job == self.job_view.head.job and core.node is not None:
                found.setdefault(core.node, []).append(core)
        return found

    def lose(self, trouble: str) -> None:
        """Note that no daemon answers. `trouble` is empty if there simply is none."""
        if self.link == CONNECTED:
            self._note(trouble)
        self.link = LOST if self.link in (CONNECTED, LOST) else ABSENT
        if trouble or self.link == ABSENT:
            self.trouble = trouble
        self.is_stalled = False

    def apply(self, replies: Iterable[Message]) -> None:
        """Take the replies to one Look."""
        is_new_link = self.link != CONNECTED
        for message in replies:
            self._take(message, is_new_link)
        if self.link == LOST:
            self._note("the daemon is back")
        self.link = CONNECTED
        self.trouble = ""
        self.is_stalled = False
        if not self._is_sorted:
            self.order = sorted(self.jobs, key=lambda job: _sort_key(self.jobs[job]))
            self._is_sorted = True
        self._choose()

    def _note(self, text: str) -> None:
        self.log.append(views.EventLine(time.time(), 0, text))

    def _take(self, message: Message, is_new_link: bool) -> None:
        match message:
            case jobs.Report():
                self._take_report(message)
            case views.Core():
                self.cores[message.core] = message
            case jobs.Status():
                self.status = message
                self.cores = {}
            case views.Relist():
                self.jobs = {}
                self._is_sorted = False
            case views.Gone():
                self.jobs.pop(message.job, None)
                self._is_sorted = False
                if message.job == self.chosen:
                    self.chosen = None
                    self._is_picked = False
            case views.EventLine():
                if not is_new_link or message.at > self._heard_until:
                    self.log.append(message)
                    self._heard_until = message.at
            case views.JobViewUpdate(is_fresh=True):
                self.job_view = JobView(self.jobs[message.job], message)
            case _ if self.job_view:
                self.job_view.take(message)

    def _take_report(self, report: jobs.Report) -> None:
        job = report.job or 0
        if job not in self.jobs or _sort_key(self.jobs[job]) != _sort_key(report):
            self._is_sorted = False
        self.jobs[job] = report
        if self.job_view and self.job_view.head.job == job and "conflicts" in report.stats:
            self.job_view.report = report

    def _choose(self) -> None:
        if self.job_view and self.job_view.head.job not in self.jobs:
            self.job_view = None
        if self._is_picked or not self.order:
            return
        first = self.jobs[self.order[0]]
        may_move_on = first.state != jobs.PAUSED
        if not self.job or (may_move_on and self.job.state not in (jobs.RUNNING, jobs.QUEUED)):
            self.chosen = first.job
