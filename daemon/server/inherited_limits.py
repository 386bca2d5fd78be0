"""Frees a daemon that starts on demand from the limits of the command that happened to start it."""

import os
import resource
from contextlib import suppress

_UNLIMITED = (resource.RLIM_INFINITY, resource.RLIM_INFINITY)
_USUALLY_UNLIMITED = {
    resource.RLIMIT_CPU: "ulimit -t",
    resource.RLIMIT_AS: "ulimit -v",
    resource.RLIMIT_DATA: "ulimit -d",
    resource.RLIMIT_FSIZE: "ulimit -f",
}
_ENOUGH_FILES = 1024


def _raise_limit(kind: int, wanted: tuple[int, int]) -> bool:
    """Set a limit, and return whether that worked. If not, the soft one rises to the hard one."""
    _, hard = resource.getrlimit(kind)
    resource.setrlimit(kind, (hard, hard))
    try:
        resource.setrlimit(kind, wanted)
    except (ValueError, OSError):
        return False
    return True


def shed_limits() -> list[str]:
    """Take all cores, and lift the ulimits. Returns the limits that only root can lift."""
    with suppress(OSError):  # The kernel leaves out those that the cgroup does not allow.
        os.sched_setaffinity(0, range(os.sysconf("SC_NPROCESSORS_CONF")))
    left = [name for kind, name in _USUALLY_UNLIMITED.items() if not _raise_limit(kind, _UNLIMITED)]
    _raise_limit(resource.RLIMIT_NPROC, _UNLIMITED)
    has_few_files = 0 <= resource.getrlimit(resource.RLIMIT_NOFILE)[1] < _ENOUGH_FILES
    if has_few_files and not _raise_limit(resource.RLIMIT_NOFILE, (_ENOUGH_FILES, _ENOUGH_FILES)):
        left.append("ulimit -n")
    try:
        os.nice(-max(os.nice(0), 0))
    except OSError:
        left.append("nice")
    return left
