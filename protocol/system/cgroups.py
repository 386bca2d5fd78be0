"""The control groups of this process, in either version, whose limits all apply to it."""

import os

ROOT = "/sys/fs/cgroup"
MEMBERSHIP = "/proc/self/cgroup"


def words_in(*paths: str) -> list[str]:
    """The words of these files together, or none if one of them is missing."""
    found = []
    try:
        for path in paths:
            with open(path) as file:
                found += file.read().split()
    except OSError:
        return []
    return found


def folders(controller: str) -> list[str]:
    """The folders of its groups under a controller such as "memory", with their ancestors."""
    found = []
    entries = [word.split(":", 2) for word in words_in(MEMBERSHIP) if word.count(":") > 1]
    for _, controllers, group in entries:
        if controllers and controller not in controllers.split(","):
            continue
        mount = f"{ROOT}/{controller}" if controllers else ROOT
        parts = group.rstrip("/").split("/")
        found += (mount + "/".join(parts[:depth]) for depth in range(1, len(parts) + 1))
    return list(filter(os.path.isdir, found))
