"""The memory, the CPU time and the signs of life of one actor process."""

from contextlib import suppress
from functools import lru_cache

import psutil

from ...protocol.limits import MAX_CORES

_PING_AFTER = 0.5
_SPINNING_FACTOR = 30  # One that is silent but busy gets so many times the patience.
_HURRIED_CPU = 0.25  # Signals do not reach into a kernel, so one that rests late is killed.

_process = lru_cache(MAX_CORES)(psutil.Process)  # To make one takes longer than to ask it.


def resident_bytes(pid: int, with_files: bool = True) -> int:
    """Its memory, or the part that no file backs, and that the system cannot take back."""
    with suppress(psutil.Error):
        memory = _process(pid).memory_info()
        return memory.rss if with_files else memory.rss - memory.shared
    return 0


def cpu_seconds(pid: int) -> float | None:
    with suppress(psutil.Error):
        times = _process(pid).cpu_times()
        return times.user + times.system
    return None


def _waits_for_a_disk(pid: int) -> bool:
    with suppress(psutil.Error):
        return _process(pid).status() == psutil.STATUS_DISK_SLEEP
    return False


class Health:
    """Tells a hung actor from a busy one. It counts ticks, so a machine that slept blames none."""

    def __init__(self, pid: int) -> None:
        self._pid = pid
        self.is_hurried = False  # It was told to rest, and has nothing to save.
        self.hear()

    def hear(self) -> None:
        self._silence = self._stillness = 0.0
        self._cpu: float | None = None
        self._silent_cpu = 0.0  # What it has used since it was heard.
        self._is_pinged = False

    def tick(self, seconds: float) -> None:
        self._silence += seconds
        if self.is_hurried or self._silence > _PING_AFTER:
            before, self._cpu = self._cpu, cpu_seconds(self._pid)
            if before is None or self._cpu is None:
                return
            is_still = self._cpu == before and not _waits_for_a_disk(self._pid)
            self._stillness = self._stillness + seconds if is_still else 0
            self._silent_cpu += self._cpu - before

    def take_ping(self) -> bool:
        """Whether to ping it now, which is so once in each silence."""
        is_due = self._silence > _PING_AFTER and not self._is_pinged
        self._is_pinged |= is_due
        return is_due

    @property
    def is_late(self) -> bool:
        return self.is_hurried and self._silent_cpu >= _HURRIED_CPU

    def is_hung(self, patience: float) -> bool:
        return self._stillness > patience or self._silence > _SPINNING_FACTOR * patience
