"""The time left, from a random sample of the first cubes, which is conquered before the others.

A lot is one of those cubes, with all that it is split into later. One is drawn from each run of
lots as they come, so the sample spreads over the tree.
"""

from dataclasses import dataclass
from random import Random

from ....protocol.cubes import Place

_LEAST_FINISHED = 0.9  # Of the sample. The open ones are mostly the long ones.
_FEWEST = 8  # Lots to take a mean of.


@dataclass(eq=False)
class Lot:
    place: Place
    is_drawn: bool
    seconds: float = 0.0
    is_finished: bool = False


class Sample:
    def __init__(self, share: float, seed: int) -> None:
        self._run = round(1 / share) if share else 0
        self._random = Random(seed)
        self._count = self._pick = 0
        self._drawn: list[Lot] = []
        self._front: Place = (0, b"")  # The lots before it are mostly done.
        self.open = 0

    def add(self, place: Place) -> Lot:
        if self._run and self._count % self._run == 0:
            self._pick = self._count + self._random.randrange(self._run)
        lot = Lot(place, is_drawn=bool(self._run) and self._count == self._pick)
        self._count, self.open = self._count + 1, self.open + 1
        self._drawn += [lot] * lot.is_drawn
        return lot

    def note_start(self, lot: Lot) -> None:
        if not lot.is_drawn:
            self._front = lot.place

    def finish(self, lot: Lot) -> None:
        lot.is_finished = True
        self.open -= 1

    def seconds_left(self) -> float | None:
        """Of one core, if all lots have come. Those ahead are judged by the sample among them."""
        finished = sum(lot.is_finished for lot in self._drawn)
        if finished < max(_LEAST_FINISHED * len(self._drawn), _FEWEST):
            return None
        self._drawn.sort(key=lambda lot: lot.place)
        ahead = sum(lot.place >= self._front for lot in self._drawn)
        judges = self._drawn[-max(ahead, _FEWEST) :]
        return self.open * sum(lot.seconds for lot in judges) / len(judges)
