"""The signs of life of one actor process. Without /proc, it knows only of silence."""

import os
from pathlib import Path

_PING_AFTER = 0.5
_SPINNING_FACTOR = 30  # One that is silent but busy gets so many times the patience.
_HURRIED_CPU = 0.25  # Signals do not reach into a kernel, so one that rests late is killed.

_PAGE = os.sysconf("SC_PAGE_SIZE")
_CLOCK_TICKS = os.sysconf("SC_CLK_TCK")
_RESIDENT, _SHARED = 1, 2  # Among the fields of /proc/PID/statm.
_STATE, _USER_TIME, _SYSTEM_TIME = 0, 11, 12  # Among the fields of /proc/PID/stat after the name.


def _fields(pid: int, name: str) -> list[bytes]:
    try:
        return Path(f"/proc/{pid}/{name}").read_bytes().rpartition(b")")[2].split()
    except OSError:
        return []


def resident_bytes(pid: int) -> int:
    fields = _fields(pid, "statm")
    return int(fields[_RESIDENT]) * _PAGE if fields else 0


def private_bytes(pid: int) -> int:
    """The part of its resident memory that no file backs, and that the system cannot take back."""
    fields = _fields(pid, "statm")
    return (int(fields[_RESIDENT]) - int(fields[_SHARED])) * _PAGE if fields else 0


def cpu_seconds(pid: int) -> float | None:
    fields = _fields(pid, "stat")
    return (int(fields[_USER_TIME]) + int(fields[_SYSTEM_TIME])) / _CLOCK_TICKS if fields else None


def _waits_for_a_disk(pid: int) -> bool:
    fields = _fields(pid, "stat")
    return bool(fields) and fields[_STATE] == b"D"


class Health:
    """Time is counted in the daemon's ticks, so a machine that slept has no hung actors."""

    def __init__(self, pid: int) -> None:
        self._pid = pid
        self.is_hurried = False  # It was told to rest, and has nothing to save.
        self.hear()

    def hear(self) -> None:
        self._silence = self._stillness = 0.0
        self._first_cpu: float | None = None
        self._cpu: float | None = None
        self._is_pinged = False

    def tick(self, seconds: float) -> None:
        self._silence += seconds
        if self.is_hurried or self._silence > _PING_AFTER:
            cpu = cpu_seconds(self._pid)
            is_still = cpu is not None and cpu == self._cpu and not _waits_for_a_disk(self._pid)
            self._stillness = self._stillness + seconds if is_still else 0
            self._cpu, self._first_cpu = cpu, cpu if self._first_cpu is None else self._first_cpu

    def take_ping(self) -> bool:
        """True once in each silence."""
        is_due = self._silence > _PING_AFTER and not self._is_pinged
        self._is_pinged |= is_due
        return is_due

    @property
    def is_late(self) -> bool:
        return self.is_hurried and (self._cpu or 0) - (self._first_cpu or 0) >= _HURRIED_CPU

    def is_hung(self, patience: float) -> bool:
        return self._stillness > patience or self._silence > _SPINNING_FACTOR * patience
