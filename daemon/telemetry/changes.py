"""Tells any number of readers what changed since each last asked, and keeps nothing for them."""

from itertools import takewhile


class Changes:
    """Which keys changed at which revision. It remembers at `most` so many."""

    def __init__(self, most: int | None = None) -> None:
        self._most = most
        self.revision = 0
        self._latest: dict[int, int] = {}  # Each key's last revision, the oldest first.
        self._forgotten = 0  # Up to this revision.

    def touch(self, key: int) -> None:
        self.revision += 1
        self._latest.pop(key, None)
        self._latest[key] = self.revision
        if self._most and len(self._latest) > self._most:
            self._forgotten = self._latest.pop(next(iter(self._latest)))

    def touch_all(self) -> None:
        self._forgotten = self.revision = self.revision + 1
        self._latest.clear()

    def since(self, revision: int | None) -> list[int] | None:
        """The keys in ascending order, or None if the reader must start afresh."""
        if revision is None or revision < self._forgotten:
            return None
        return sorted(takewhile(lambda key: self._latest[key] > revision, reversed(self._latest)))
