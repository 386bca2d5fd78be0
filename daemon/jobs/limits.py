"""Ends a job that passes its limit of time, of memory, or of lost actors."""

import asyncio
from collections.abc import Callable

from ...protocol.messages.jobs import Submit
from ...protocol.units import show_size
from ..run.run import Run
from ..workers.process import Death
from .budgets import ActorBudget, MemoryBudget
from .outcome import Outcome, interrupted, unknown


class JobLimits:
    """The limits of one job, which may have `most` actors. Past one, this calls `end`."""

    def __init__(self, request: Submit, most: int, end: Callable[[Outcome], None]) -> None:
        self._request = request
        self._most = most
        self._end = end
        self._actors = ActorBudget()
        self._timer: asyncio.TimerHandle | None = None
        self._compiling: set[int] = set()  # The actors that wait for a kernel.
        self.measure_anew()

    @property
    def cores(self) -> int:
        """How many actors fit its memory."""
        return self._memory.cores

    def measure_anew(self) -> None:
        self._memory = MemoryBudget(self._request.memory_limit, self._most)

    def note_grant(self, run: Run, actor: int) -> None:
        self._actors.note_grant(actor)
        self.watch_time(run)

    def note_compiling(self, run: Run, actor: int, is_waiting: bool) -> None:
        if is_waiting:
            self._compiling.add(actor)
        else:
            self._compiling.discard(actor)
        self.watch_time(run)

    def watch_time(self, run: Run) -> None:
        """Set the timer anew. The job's clock stands while the compiler holds all actors up."""
        if self._timer:
            self._timer.cancel()
        waiting = self._compiling.intersection(run.actors) if self._compiling else ()
        run.statistics.hold_clock(bool(waiting) and (run.keeps_step or len(waiting) == run.width))
        limit = self._request.time_limit
        if limit is None or not run.width or run.statistics.is_held:
            return
        if (left := limit - run.statistics.seconds) <= 0:
            self._give_up(run, f"the time limit of {limit:.10g} s was reached")
        else:
            self._timer = asyncio.get_running_loop().call_later(left + 0.001, self.watch_time, run)

    def note_memory(self, run: Run, sizes: list[int]) -> None:
        sums = run.statistics.sums
        sums["peak_memory"] = max(sums["peak_memory"], sum(sizes))
        self._memory.note(sizes, run.is_searching)
        limit = self._request.memory_limit or 0
        if self._memory.is_spent or (run.keeps_step and 0 < limit < sum(sizes)):
            who = "a single actor" if self._memory.is_spent else "actors that must all stay"
            self._give_up(run, f"the memory limit of {show_size(limit)} was reached, on {who}")

    def _give_up(self, run: Run, reason: str) -> None:
        rest = "; the search is over, but not yet its proof" if run.is_proving else ""
        self._end(unknown(reason + rest))

    def note_death(self, run: Run, actor: int, death: Death) -> None:
        sums = run.statistics.sums
        sums["lost_actors"] += 1
        if not death.is_departure:
            self._actors.note_loss(actor, death.is_crash, run.statistics.seconds)
        if self._actors.is_spent:
            lost = sums["lost_actors"]
            self._end(interrupted(f"this job lost {lost} actors; the last {death.cause}"))
