"""The time left, from a random sample of the first cubes, which is conquered before the others."""

from dataclasses import dataclass
from random import Random

from .....protocol.cubes import Place

_LEAST_FINISHED = 0.9  # Of the sample. The open ones are mostly the long ones.
_FEWEST = 8  # First cubes to take a mean of.


@dataclass(eq=False)
class FirstCube:
    """A cube of the first division, with all that it is split into later."""

    place: Place
    is_drawn: bool
    seconds: float = 0.0
    is_finished: bool = False


class Sample:
    """Draws one from each stride of first cubes as they come, so that it spreads over the tree."""

    def __init__(self, share: float, seed: int) -> None:
        self._stride = round(1 / share) if share else 0
        self._random = Random(seed)
        self._count = self._open = 0
        self._pick: int | None = None
        self._drawn: list[FirstCube] = []
        self._front: Place = (0, b"")  # The cubes before it are mostly done.

    def add(self, place: Place) -> FirstCube:
        if self._stride and self._count % self._stride == 0:
            self._pick = self._count + self._random.randrange(self._stride)
        cube = FirstCube(place, is_drawn=self._count == self._pick)
        self._count += 1
        self._open += 1
        if cube.is_drawn:
            self._drawn.append(cube)
        return cube

    def note_start(self, cube: FirstCube) -> None:
        if not cube.is_drawn:
            self._front = cube.place

    def finish(self, cube: FirstCube) -> None:
        cube.is_finished = True
        self._open -= 1

    def seconds_left(self) -> float | None:
        """The time for one actor, if all have come. Those ahead go by the sample among them."""
        finished = sum(cube.is_finished for cube in self._drawn)
        if finished < max(_LEAST_FINISHED * len(self._drawn), _FEWEST):
            return None
        self._drawn.sort(key=lambda cube: cube.place)
        ahead = sum(cube.place >= self._front for cube in self._drawn)
        last = self._drawn[-max(ahead, _FEWEST) :]
        return self._open * sum(cube.seconds for cube in last) / len(last)
