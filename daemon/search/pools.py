"""The pool of one node: a bounded queue of clauses without duplicates."""

from collections import deque
from collections.abc import Iterator
from itertools import filterfalse, islice

from ...protocol.records import Run


class ClausePool:
    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self._runs: deque[Run] = deque()
        self._bodies: set[bytes] = set()
        self._added = 0  # In runs, as is the next.
        self._read: dict[int, int] = {}  # By core.

    def __iter__(self) -> Iterator[Run]:
        return iter(self._runs)

    def add(self, run: Run) -> int:
        """Returns how many of its clauses are new. A full pool drops its oldest runs."""
        known, bodies = self._bodies, run.bodies
        bodies[:] = filterfalse(known.__contains__, dict.fromkeys(bodies))
        if bodies:
            known.update(bodies)
            self._runs.append(run)
            self._added += 1
        while len(known) > self.capacity:
            known.difference_update(self._runs.popleft().bodies)
        return len(bodies)

    def unread(self, core: int, most: int) -> list[Run]:
        """The oldest runs that this core has not had yet, until they hold `most` clauses."""
        waiting, taken = min(self._added - self._read.get(core, 0), len(self._runs)), []
        for run in reversed(list(islice(reversed(self._runs), waiting))):
            if most <= 0:
                break
            most -= len(run.bodies)
            taken.append(run)
        self._read[core] = self._added - waiting + len(taken)
        return taken

    def rewind(self, core: int) -> None:
        self._read.pop(core, None)
