"""Where cubing stops: which branch it looks at next, and whether that one becomes a cube."""

from bisect import insort
from collections.abc import Iterator
from typing import NamedTuple

from ...protocol.cubes import Branch
from ..cdcl.schedule import Options

_GROWTH, _DECAY = 1.05, 0.7
_DEEP = 20


class Waiting(NamedTuple):
    assigned: int  # Under its decisions, by propagation.
    number: int
    branch: Branch


class Cutoff:
    """Depth first, until there are `most` leaves. `threshold` is only that of the dynamic one."""

    def __init__(self, options: Options, most: int, variables: int, threshold: float) -> None:
        self._options, self._variables = options, variables
        self._splits_left = most - 1
        self._waiting: list[Waiting] = []
        self.threshold = threshold

    def add(self, *branches: Waiting) -> None:
        """The first branch, or the two children of a split."""
        self._splits_left -= len(branches) - 1
        self._waiting += reversed(branches)

    def take(self) -> Waiting | None:
        return self._waiting.pop() if self._waiting else None

    def surplus(self) -> Iterator[Waiting]:
        """Takes the branches that will never be split."""
        while self._waiting and self._splits_left <= 0:
            yield self._waiting.pop()

    def cuts_at_once(self, decisions: int, assigned: int) -> bool:
        """Before any lookahead."""
        return self.cuts(decisions, assigned)

    def cuts(self, decisions: int, assigned: int) -> bool:
        return False

    def note_refutation(self) -> None:
        pass


class _ByDepth(Cutoff):
    def cuts(self, decisions: int, assigned: int) -> bool:
        return decisions >= self._options["cube_depth"]


class _ByAssigned(Cutoff):
    def cuts(self, decisions: int, assigned: int) -> bool:
        return assigned >= self._options["cube_assigned"]


class _Dynamic(Cutoff):
    """The threshold rises with each branch, and falls with each that is refuted or deep."""

    def cuts_at_once(self, decisions: int, assigned: int) -> bool:
        self.threshold *= _GROWTH
        return False

    def cuts(self, decisions: int, assigned: int) -> bool:
        self.threshold *= _DECAY if decisions > _DEEP else 1
        return decisions * assigned > self.threshold * self._variables

    def note_refutation(self) -> None:
        self.threshold *= _DECAY


class _ByCount(Cutoff):
    """It splits the branch with the fewest assigned variables, and so finds their count itself."""

    def add(self, *branches: Waiting) -> None:
        self._splits_left -= len(branches) - 1
        for waiting in branches:
            insort(self._waiting, waiting, key=lambda each: -each.assigned)

    def surplus(self) -> Iterator[Waiting]:
        while len(self._waiting) > max(self._splits_left, 0):
            yield self._waiting.pop(0)


CUTOFFS = {"count": _ByCount, "dynamic": _Dynamic, "depth": _ByDepth, "assigned": _ByAssigned}
