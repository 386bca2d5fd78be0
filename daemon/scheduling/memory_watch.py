"""Keeps the daemon's own actors within the memory that there is.

A job gets a further actor only if that will fit. Once memory runs short, the largest jobs give up
actors, then wait for the others, and when one is left alone on one actor, it stops.
"""

import asyncio
from collections import Counter
from weakref import WeakKeyDictionary, WeakSet

from ...protocol.units import show_size
from ..jobs.job import Job
from ..jobs.record import unknown
from ..workers.pool import Pool
from ..workers.process import Death
from . import memory

_BYTES_PER_CLAUSE = 150  # What a solver is expected to take, until one has been measured.
_NEGLIGIBLE = 16 << 20  # To give up an actor that holds less would not help.

# The margin is what must stay free: a tenth of all memory, within these bounds.
_MARGIN_SHARE, _LEAST_MARGIN, _AMPLE_MARGIN = 10, 64 << 20, 1 << 30
_MARGIN_TO_GROW = 1.5  # More than it takes to stay, so that actors do not come and go.
_FASTEST_GROWTH = 2 << 30  # Bytes per second, of one actor.
_SOONEST_LOOK, _LATEST_LOOK = 0.01, 0.5

_FEWER = "memory is short, so the job has fewer actors than it could use"


class MemoryWatch:
    """`owners` has the job of each core that is not idle, and is kept up by the supervisor."""

    def __init__(self, pool: Pool, owners: dict[int, Job]) -> None:
        self._pool, self._owners = pool, owners
        self._largest: WeakKeyDictionary[Job, int] = WeakKeyDictionary()  # Of its actors so far.
        self._measured: WeakSet[Job] = WeakSet()  # Those whose size is that of a search.
        self._timer: asyncio.TimerHandle | None = None

    def keep_watching(self) -> None:
        """After a grant. It looks until all cores are idle."""
        if not self._timer:
            self._timer = asyncio.get_running_loop().call_later(_SOONEST_LOOK, self._look)

    def may_add(self, job: Job) -> bool:
        """Whether the job may have one more of the daemon's own actors."""
        if self._need_of(job) < _NEGLIGIBLE or job.seats:
            return True
        sizes, now = self._measure_actors(), memory.measure()
        need = self._need_of(job)
        promised = sum(self._need_of(self._owners[core]) - size for core, size in sizes.items())
        own = [core for core in sizes if self._owners[core] is job]
        margin = min(self._margin(now), need * (len(own) + 1))
        if now.free - promised - need >= _MARGIN_TO_GROW * margin:
            return True
        if not own and sum(sizes.values()) < margin:  # To wait for the others would gain little.
            return True
        job.warn(_FEWER)
        return False

    def _need_of(self, job: Job) -> int:
        expected = 0 if job in self._measured else _BYTES_PER_CLAUSE * job.clauses
        return max(self._largest.get(job, 0), expected)

    def _margin(self, now: memory.Memory) -> int:
        ample = max(_AMPLE_MARGIN, _LEAST_MARGIN * self._pool.cores)
        return min(max(now.total // _MARGIN_SHARE, _LEAST_MARGIN), ample)

    def _busy_cores(self) -> list[int]:
        return [core for core in self._pool.numbers if core in self._owners]

    def _measure_actors(self) -> dict[int, int]:
        """By core, what its actor holds for its job."""
        sizes = {core: self._pool.growth_of(core) for core in self._busy_cores()}
        for core, size in sizes.items():
            job = self._owners[core]
            if job.run and job.run.is_searching and job not in self._measured:
                self._measured.add(job)
                self._largest[job] = 0  # Simplifying has taken more than a search does.
            self._largest[job] = max(self._largest.get(job, 0), size)
        return sizes

    def _look(self) -> None:
        """The less is free, the sooner it looks again."""
        self._timer = None
        if not (busy := len(self._busy_cores())):
            return
        now = memory.measure()
        margin = self._margin(now)
        pause = (now.free - margin / 2) / (busy * _FASTEST_GROWTH)
        pause = min(max(pause, _SOONEST_LOOK), _LATEST_LOOK)
        self._timer = asyncio.get_running_loop().call_later(pause, self._look)
        if now.free < margin:
            sizes = self._measure_actors()
            # Small jobs go on where other programs have left little.
            if (held := sum(sizes.values())) >= max(now.free, _NEGLIGIBLE):
                self._relieve(sizes, now, min(margin, held))

    def _relieve(self, sizes: dict[int, int], now: memory.Memory, margin: int) -> None:
        """One step at a time. An actor that is leaving may write its snapshot, if there is time."""
        large = (core for core, size in sizes.items() if size >= _NEGLIGIBLE)
        leaving = [core for core in large if core not in self._owners[core].actors]
        for core in leaving if now.free < margin / 2 else ():
            self._pool.kill(core, Death("was killed, since memory is short", False))
        if leaving:
            return
        spare = [core for core in sizes if self._owners[core].can_spare(core)]
        core = max(spare, key=sizes.__getitem__, default=None)
        if core is not None and sizes[core] >= _NEGLIGIBLE:
            self._owners[core].warn(_FEWER)
            self._owners[core].give_up(core)
        else:
            self._stop_largest(sizes, now, margin)

    def _stop_largest(self, sizes: dict[int, int], now: memory.Memory, margin: int) -> None:
        totals: Counter[Job] = Counter()
        for core, size in sizes.items():
            totals[self._owners[core]] += size
        ((job, size),) = totals.most_common(1)
        if spare := [core for core in sizes if self._owners[core] is job and job.can_spare(core)]:
            job.warn(_FEWER)
            job.give_up(spare[-1])
        elif totals.total() - size >= margin and not job.seats:
            job.warn("memory is short, so the job waits for other jobs")
            job.shrink_to(0, for_good=False)
        else:
            left = f"{show_size(max(now.free, 0))} of {show_size(now.total)} were left"
            job.end(unknown(f"memory ran short: {left}, and the job held {show_size(size)}"))
