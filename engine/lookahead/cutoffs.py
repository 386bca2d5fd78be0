"""Where cubing stops: which branch it looks at next, and whether that one becomes a cube."""

from bisect import insort
from collections.abc import Iterator
from typing import NamedTuple

from ...protocol.cubes import Branch
from ..cdcl.runner import Options

_GROWTH, _DECAY = 1.05, 0.7
_DEEP = 20


class OpenBranch(NamedTuple):
    """A branch that waits to be visited."""

    assigned: int  # Under its decisions, by propagation.
    number: int
    branch: Branch


class Cutoff:
    """Goes depth first, until there are `most` leaves. Only the dynamic one uses `threshold`."""

    def __init__(self, options: Options, most: int, variables: int, threshold: float) -> None:
        self._options, self._variables = options, variables
        self._splits_left = most - 1
        self._waiting: list[OpenBranch] = []
        self.threshold = threshold

    def add(self, branches: list[OpenBranch]) -> None:
        """Add the first branch, or the two children of a split."""
        self._splits_left -= len(branches) - 1
        self._waiting += reversed(branches)

    def take(self) -> OpenBranch | None:
        return self._waiting.pop() if self._waiting else None

    def surplus(self) -> Iterator[OpenBranch]:
        """Takes the branches that will never be split."""
        while self._waiting and self._splits_left <= 0:
            yield self._waiting.pop()

    def cuts_at_once(self, decisions: int, assigned: int) -> bool:
        """Whether a branch becomes a cube before any lookahead."""
        return self.cuts(decisions, assigned)

    def cuts(self, decisions: int, assigned: int) -> bool:
        return False

    def note_refutation(self) -> None:
        pass


class _ByDepth(Cutoff):
    """Cuts at a number of decisions."""

    def cuts(self, decisions: int, assigned: int) -> bool:
        return decisions >= self._options["cube_depth"]


class _ByAssigned(Cutoff):
    """Cuts at a number of assigned variables."""

    def cuts(self, decisions: int, assigned: int) -> bool:
        return assigned >= self._options["cube_assigned"]


class _Dynamic(Cutoff):
    """Cuts at a threshold that rises with each branch, and falls with each refuted or deep one."""

    def cuts_at_once(self, decisions: int, assigned: int) -> bool:
        self.threshold *= _GROWTH
        return False

    def cuts(self, decisions: int, assigned: int) -> bool:
        self.threshold *= _DECAY if decisions > _DEEP else 1
        return decisions * assigned > self.threshold * self._variables

    def note_refutation(self) -> None:
        self.threshold *= _DECAY


class _ByCount(Cutoff):
    """Splits the branch with the fewest assigned variables, until there are enough."""

    def add(self, branches: list[OpenBranch]) -> None:
        self._splits_left -= len(branches) - 1
        for waiting in branches:
            insort(self._waiting, waiting, key=lambda each: -each.assigned)

    def surplus(self) -> Iterator[OpenBranch]:
        while len(self._waiting) > max(self._splits_left, 0):
            yield self._waiting.pop(0)


CUTOFFS = {"count": _ByCount, "dynamic": _Dynamic, "depth": _ByDepth, "assigned": _ByAssigned}
