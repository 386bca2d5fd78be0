"""Frees the memory of ended jobs.

A job's parts refer to each other, and have mostly grown old. So Python would collect them only
after hundreds more, though one session may hold a gigabyte of clauses.
"""

import asyncio
import gc
import time

from ...protocol.system.allocator import return_memory

_SOONEST = 0.5  # Seconds after a job's end, by when nothing waits for it any more.
_TIME_SHARE = 0.02  # Of the daemon's, at most.


class Collector:
    """Collects garbage soon after each job's end."""

    def __init__(self) -> None:
        self._timer: asyncio.TimerHandle | None = None
        self._is_wanted = False
        self._pause = _SOONEST
        gc.freeze()  # What exists by now stays, so no collection need look at it.

    def note_end(self) -> None:
        """Have a collection follow. One that is due sooner might find the job still in use."""
        self._is_wanted = True
        if not self._timer:
            self._wait()

    def _wait(self) -> None:
        self._is_wanted = False
        self._timer = asyncio.get_running_loop().call_later(self._pause, self._collect)

    def _collect(self) -> None:
        start = time.thread_time()
        gc.collect()
        return_memory()
        self._pause = max((time.thread_time() - start) / _TIME_SHARE, _SOONEST)
        self._timer = None
        if self._is_wanted:
            self._wait()
