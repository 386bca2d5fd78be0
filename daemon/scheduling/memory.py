"""How much memory the machine and the daemon's cgroups have left, before the OOM killer acts."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import psutil

from ...protocol.system import cgroups
from ...protocol.system.cgroups import words_in

_IDLE_ACTOR = 128 << 20  # Twice what an actor holds of its own before it has a job.
_NO_LIMIT = 1 << 60

# For each version of cgroups: the files of its limits and its usage, and a prefix in memory.stat.
_VERSIONS = (
    (("memory.max", "memory.high"), "memory.current", ""),
    (("memory.limit_in_bytes",), "memory.usage_in_bytes", "total_"),
)


class Memory(NamedTuple):
    """Bytes under one limit."""

    free: int
    total: int


def _of_cgroup(folder: str) -> Iterator[Memory]:
    for limit_files, usage_file, prefix in _VERSIONS:
        words = [word for name in limit_files for word in words_in(f"{folder}/{name}")]
        limit = min(map(int, filter(str.isdigit, words)), default=_NO_LIMIT)
        if limit < _NO_LIMIT and (usage := words_in(f"{folder}/{usage_file}")):
            stat = dict(pairwise(words_in(f"{folder}/memory.stat")))
            caches = (f"{prefix}active_file", f"{prefix}inactive_file")  # Free for the taking.
            cached = sum(int(stat.get(name, 0)) for name in caches)
            yield Memory(limit - int(usage[0]) + cached, limit)


def measure() -> Memory:
    """The memory under the tightest of all limits. It reads only files that the kernel makes up."""
    machine = psutil.virtual_memory()
    found = [Memory(machine.available, machine.total)]
    for folder in cgroups.folders("memory"):
        found += _of_cgroup(folder)
    return Memory(min(each.free for each in found), min(each.total for each in found))


def most_actors() -> int:
    """How many actors leave half of the memory for their jobs."""
    return max(measure().total // _IDLE_ACTOR, 1)
