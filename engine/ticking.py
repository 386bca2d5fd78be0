"""What the counters of all searches have in common."""

from typing import Protocol


class Ticking(Protocol):
    """Counts a search's effort. It may also have `conflicts`, `flips` and the like."""

    @property
    def ticks(self) -> int: ...
