"""Keeps the daemon's own actors within the memory that there is.

A job gets a further actor only if that will fit. Once memory runs short, the largest jobs give up
actors, then wait for the others, and when one is left alone on one actor, it stops.
"""

import asyncio
from collections import Counter
from weakref import WeakKeyDictionary, WeakSet

from ...protocol.units import show_size
from ..jobs.job import Job
from ..jobs.outcome import unknown
from ..workers.pool import ActorPool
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
    """Watches the free memory. The supervisor keeps up `owners`: each busy actor's job."""

    def __init__(self, pool: ActorPool, owners: dict[int, Job]) -> None:
        self._pool = pool
        self._owners = owners
        self._largest: WeakKeyDictionary[Job, int] = WeakKeyDictionary()  # Of its actors so far.
        self._measured: WeakSet[Job] = WeakSet()  # Those whose size is that of a search.
        self._timer: asyncio.TimerHandle | None = None

    def keep_watching(self) -> None:
        """Watch from now on, until all actors are idle."""
        if not self._timer:
            self._timer = asyncio.get_running_loop().call_later(_SOONEST_LOOK, self._look)

    def may_add(self, job: Job) -> bool:
        """Whether the job may have one more of the daemon's own actors."""
        if self._need_of(job) < _NEGLIGIBLE or job.seats:
            return True
        sizes = self._measure_actors()
        now = memory.measure()
        need = self._need_of(job)
        promised = sum(self._need_of(self._owners[actor]) - size for actor, size in sizes.items())
        own = [actor for actor in sizes if self._owners[actor] is job]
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

    def _busy_actors(self) -> list[int]:
        return [actor for actor in self._pool.actors if actor in self._owners]

    def _measure_actors(self) -> dict[int, int]:
        """What each actor holds for its job."""
        sizes = {actor: self._pool.actors[actor].growth for actor in self._busy_actors()}
        for actor, size in sizes.items():
            job = self._owners[actor]
            if job.run and job.run.is_searching and job not in self._measured:
                self._measured.add(job)
                self._largest[job] = 0  # Simplifying has taken more than a search does.
            self._largest[job] = max(self._largest.get(job, 0), size)
        return sizes

    def _look(self) -> None:
        """Free memory if it is short. The less is free, the sooner it looks again."""
        self._timer = None
        if not (busy := len(self._busy_actors())):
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
        """Take one step. An actor that is leaving may write its snapshot, if there is time."""
        owners = self._owners
        totals: Counter[Job] = Counter()
        for actor, size in sizes.items():
            totals[owners[actor]] += size
        ((largest, size),) = totals.most_common(1)
        large = [actor for actor in sizes if sizes[actor] >= _NEGLIGIBLE]
        helpful = [actor for actor in sizes if actor in large or owners[actor] is largest]
        if leaving := [actor for actor in large if actor not in owners[actor].actors]:
            if now.free < margin / 2:
                for actor in leaving:
                    self._pool.actors[actor].kill(Death("was killed, since memory is short"))
        elif spare := [actor for actor in helpful if owners[actor].can_spare(actor)]:
            actor = max(spare, key=sizes.__getitem__)
            owners[actor].warn(_FEWER)
            owners[actor].give_up(actor)
        elif totals.total() - size >= margin and not largest.seats:
            largest.warn("memory is short, so the job waits for other jobs")
            largest.shrink_to(0, for_good=False)
        else:
            left = f"{show_size(max(now.free, 0))} of {show_size(now.total)} were left"
            largest.end(unknown(f"memory ran short: {left}, and the job held {show_size(size)}"))
