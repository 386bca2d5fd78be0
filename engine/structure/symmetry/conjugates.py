"""Derives symmetries from those that were found for earlier pivots, which saves most searches.

The swaps of row 0 with each other row make a star. Conjugating them all by the swap of 0 and r
gives the star of row r. That holds for any things that the symmetries permute freely.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from ...cdcl.runner import Sliced
from ...formula import Numbers
from ..budget import Budget, spend
from .witnesses import Symmetry, images_under

_MOST_STARS = 6
_MOST_CONJUGATORS = 3  # Of one star, for one pivot.
_TICKS_PER_STAR, _TICKS_PER_SYMMETRY = 2000, 1000


class _Star(NamedTuple):
    """Symmetries, one after another."""

    moved: Numbers
    images: Numbers
    starts: Numbers  # One for each, and one for the end.

    def moving(self, literal: int) -> list[tuple[int, Symmetry]]:
        """Those that move the literal, each with its image."""
        places = np.flatnonzero(self.moved == literal)
        indices = np.searchsorted(self.starts, places, side="right")
        spans = map(slice, self.starts[indices - 1].tolist(), self.starts[indices].tolist())
        symmetries = [Symmetry(self.moved[span], self.images[span]) for span in spans]
        return list(zip(self.images[places].tolist(), symmetries, strict=True))


class KnownSymmetries:
    """The last few stars: symmetries of the formula that were found for one pivot."""

    def __init__(self, literal_count: int) -> None:
        self._stars: deque[_Star] = deque(maxlen=_MOST_STARS)
        self._identity = np.arange(literal_count, dtype=np.int32)

    def add_star(self, symmetries: list[Symmetry]) -> None:
        if len(symmetries) > 1:
            moved, images = map(np.concatenate, zip(*symmetries, strict=True))
            starts = np.cumsum([0, *(len(each.moved) for each in symmetries)], dtype=np.int32)
            self._stars.appendleft(_Star(moved, images, starts))

    def mapping(
        self, pivot: int, images: list[int], cell_of: Numbers, budget: Budget
    ) -> Sliced[dict[int, Symmetry]]:
        """For some of the images, a symmetry that maps the pivot to it and keeps every cell."""
        wanted = set(images)
        found: dict[int, Symmetry] = {}
        for star in self._stars:
            candidates = star.moving(pivot)
            for _, conjugator in candidates[:_MOST_CONJUGATORS]:
                candidates += self._conjugated(star, conjugator).moving(pivot)
                yield from spend(budget, _TICKS_PER_STAR + len(star.moved))
            for image, symmetry in candidates:
                is_wanted = image in wanted
                if is_wanted and np.array_equal(cell_of[symmetry.moved], cell_of[symmetry.images]):
                    found[image] = symmetry
                    wanted.remove(image)
            yield from spend(budget, _TICKS_PER_STAR + _TICKS_PER_SYMMETRY * len(candidates))
            if not wanted:
                break
        return found

    def _conjugated(self, star: _Star, conjugator: Symmetry) -> _Star:
        moved = images_under(conjugator, star.moved, self._identity)
        return _Star(moved, images_under(conjugator, star.images, self._identity), star.starts)
