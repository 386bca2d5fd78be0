"""How much memory the machine and the daemon's cgroups have left, before the OOM killer acts."""

import sys
from collections.abc import Iterator
from typing import NamedTuple

from ...protocol.system import cgroups
from ...protocol.system.cgroups import words_in

MEMINFO = "/proc/meminfo"

_IDLE_ACTOR = 128 << 20  # Twice what an actor holds of its own before it has a job.
_NO_LIMIT = 1 << 60


class Memory(NamedTuple):
    free: int
    total: int


class _Files(NamedTuple):
    """Where one version of cgroups has its figures."""

    limits: tuple[str, ...]
    usage: str
    caches: tuple[str, ...]  # In memory.stat: used, but free for the taking.


_VERSIONS = (
    _Files(("memory.max", "memory.high"), "memory.current", ("active_file", "inactive_file")),
    _Files(
        ("memory.limit_in_bytes",),
        "memory.usage_in_bytes",
        ("total_active_file", "total_inactive_file"),
    ),
)


def _figure(words: list[str], name: str) -> int:
    """The number after a name, or 0."""
    return int(words[words.index(name) + 1]) if name in words else 0


def _of_machine() -> Iterator[Memory]:
    if "MemAvailable:" in (words := words_in(MEMINFO)):
        yield Memory(1024 * _figure(words, "MemAvailable:"), 1024 * _figure(words, "MemTotal:"))


def _of_cgroup(folder: str) -> Iterator[Memory]:
    for files in _VERSIONS:
        words = [word for name in files.limits for word in words_in(f"{folder}/{name}")]
        limit = min(map(int, filter(str.isdigit, words)), default=_NO_LIMIT)
        if limit < _NO_LIMIT and (usage := words_in(f"{folder}/{files.usage}")):
            stat = words_in(f"{folder}/memory.stat")
            cached = sum(_figure(stat, name) for name in files.caches)
            yield Memory(limit - int(usage[0]) + cached, limit)


def measure() -> Memory:
    """By the tightest of all limits."""
    groups = (each for folder in cgroups.folders("memory") for each in _of_cgroup(folder))
    found = [Memory(sys.maxsize, sys.maxsize), *_of_machine(), *groups]
    return Memory(min(each.free for each in found), min(each.total for each in found))


def most_actors() -> int:
    """So many leave half of the memory for their jobs."""
    return max(measure().total // _IDLE_ACTOR, 1)
