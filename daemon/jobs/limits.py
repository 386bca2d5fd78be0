"""Ends a job that passes its limit of time, of memory, of disk, or of lost actors."""

import asyncio
from collections.abc import Callable

from ...protocol.messages.jobs import FAILED, Submit
from ...protocol.text import cause_of
from ...protocol.units import show_size
from ..run.run import Run
from ..storage.job_files import JobFiles
from ..workers.process import Death
from .budgets import ActorBudget, MemoryBudget
from .record import Outcome, unknown


class JobLimits:
    """`most` is the most cores that the job may have."""

    def __init__(self, request: Submit, most: int, end: Callable[[Outcome], None]) -> None:
        self._request, self._most, self._end = request, most, end
        self._actors = ActorBudget()
        self._timer: asyncio.TimerHandle | None = None
        self._compiling: set[int] = set()  # The cores whose actors wait for a kernel.
        self.measure_anew()

    @property
    def cores(self) -> int:
        """How many fit its memory."""
        return self._memory.cores

    def measure_anew(self) -> None:
        self._memory = MemoryBudget(self._request.memory_limit, self._most)

    def note_grant(self, run: Run, core: int) -> None:
        self._actors.note_grant(core)
        self.watch_time(run)

    def note_compiling(self, run: Run, core: int, is_waiting: bool) -> None:
        (self._compiling.add if is_waiting else self._compiling.discard)(core)
        self.watch_time(run)

    def watch_time(self, run: Run) -> None:
        """Whenever its clock has started or stopped. It stands while the compiler holds all up."""
        if self._timer:
            self._timer.cancel()
        waiting = self._compiling.intersection(run.actors) if self._compiling else ()
        run.tally.hold_clock(bool(waiting) and (run.keeps_step or len(waiting) == run.width))
        if (limit := self._request.time_limit) is None or not run.width or run.tally.is_held:
            return
        if (left := limit - run.tally.seconds) <= 0:
            self._give_up(run, f"the time limit of {limit:.10g} s was reached")
        else:
            self._timer = asyncio.get_running_loop().call_later(left + 0.001, self.watch_time, run)

    def note_memory(self, run: Run, sizes: list[int], needs_all: bool) -> None:
        run.tally.sums["peak_memory"] = max(run.tally.sums["peak_memory"], sum(sizes))
        self._memory.note(sizes, run.is_searching)
        limit = self._request.memory_limit or 0
        if self._memory.is_spent or (needs_all and 0 < limit < sum(sizes)):
            who = "a single actor" if self._memory.is_spent else "actors that must all stay"
            self._give_up(run, f"the memory limit of {show_size(limit)} was reached, on {who}")

    def watch_disk(self, keeper: JobFiles) -> None:
        try:
            keeper.check_growth()
        except OSError as error:
            reason = f"the job has no room to grow in {keeper.folder.parent}: {cause_of(error)}"
            self._end(Outcome(FAILED, reason=reason, resumable=True))

    def _give_up(self, run: Run, reason: str) -> None:
        rest = "; the search is over, but not yet its proof" if run.is_proving else ""
        self._end(unknown(reason + rest))

    def note_death(self, run: Run, core: int, death: Death) -> None:
        run.tally.sums["lost_actors"] += 1
        if not death.is_departure:
            self._actors.note_loss(core, death.is_crash, run.tally.seconds)
        if self._actors.is_spent:
            reason = f"this job lost {run.tally.sums['lost_actors']} actors; the last {death.cause}"
            self._end(Outcome(FAILED, reason=reason, resumable=True))
