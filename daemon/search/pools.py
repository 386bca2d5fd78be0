"""The pool of one node: a bounded ring of clauses without duplicates."""

from collections.abc import Iterator

from ...protocol.records import body_of

# A record, its sender, and the size that a pair's limit must reach to let it through.
Entry = tuple[bytes, int, int]


class ClausePool:
    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._ring: list[Entry] = []
        self._bodies: set[bytes] = set()
        self._added = 0
        self._read: dict[int, int] = {}  # By core: how many of those added it has passed.

    def __iter__(self) -> Iterator[Entry]:
        return iter(self._between(self._added - len(self._ring), self._added))

    def add(self, entry: Entry) -> bool:
        """False for a duplicate. A full pool drops its oldest clause."""
        if (body := body_of(entry[0])) in self._bodies:
            return False
        self._bodies.add(body)
        if self._added < self._capacity:
            self._ring.append(entry)
        else:
            place = self._added % self._capacity
            self._bodies.remove(body_of(self._ring[place][0]))
            self._ring[place] = entry
        self._added += 1
        return True

    def unread(self, core: int, most: int) -> list[Entry]:
        """The oldest entries that this core has not had yet."""
        start = max(self._read.get(core, 0), self._added - len(self._ring))
        self._read[core] = end = min(start + most, self._added)
        return self._between(start, end)

    def rewind(self, core: int) -> None:
        self._read.pop(core, None)

    def _between(self, start: int, end: int) -> list[Entry]:
        first = start % self._capacity
        entries = self._ring[first : first + end - start]
        return entries + self._ring[: end - start - len(entries)]
