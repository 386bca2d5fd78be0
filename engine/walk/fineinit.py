"""FineInit (Li, 2018): solve the clauses within each half of the variables, and start from there.

Walkers hand each other a solved half with its counts of flips, which swpSAT goes by.
"""

import numpy as np

from .halves import Cut
from .walker import Walker

_MOST_SHARED_COUNTS = 4_000_000  # More would not fit a message.
_MOST_FLIPS = np.iinfo(np.uint32).max

Solution = tuple[bytes, bytes]  # For the variables of a half: a bit each, and their flips if few.


class FineInit:
    """Moves a walker from the half `first` to the other, and then to the whole formula."""

    def __init__(self, walker: Walker, first: int) -> None:
        self._walker = walker
        self._order = (first, 1 - first)
        self._cut: Cut | None = None
        self._offers: dict[int, Solution] = {}
        self.solved: set[int] = set()  # The halves whose solution the walker has had.
        self.half: int | None = None  # That it is on.

    def begin(self, cut: Cut) -> None:
        self._cut = cut
        self._move_on()

    def offer(self, half: int, solution: Solution) -> None:
        """Take the solution of a half from another walker."""
        if half not in self.solved:
            self._offers[half] = solution
            if half == self.half:
                self._move_on()

    def finish_half(self) -> tuple[int, Solution]:
        """Move on from a half that the walker has satisfied. Returns it, with its solution."""
        half = self.half
        walk = self._walker.state
        assert half is not None
        inside = self._cut == half
        counts = walk.flip_counts.by_variable.numpy[inside]
        flips = np.minimum(counts, _MOST_FLIPS).astype(np.uint32)
        bits = np.packbits(walk.values.numpy[inside] > 0).tobytes()
        self.solved.add(half)
        self._move_on()
        return half, (bits, flips.tobytes() if len(flips) <= _MOST_SHARED_COUNTS else b"")

    def _move_on(self) -> None:
        for half in self._offers.keys() - self.solved:
            self._adopt(half, *self._offers.pop(half))
        self.half = next((half for half in self._order if half not in self.solved), None)
        self._walker.confine(None if self.half is None else self._cut == self.half)

    def _adopt(self, half: int, bits: bytes, flips: bytes) -> None:
        inside = self._cut == half
        are_true = np.unpackbits(np.frombuffer(bits, np.uint8), count=int(inside.sum()))
        self._walker.assign(np.where(are_true, 1, -1), inside)
        if flips:
            counts = self._walker.state.flip_counts.by_variable.numpy
            counts[inside] = np.frombuffer(flips, np.uint32)
        self.solved.add(half)
