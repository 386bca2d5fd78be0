"""Breaks the ties that sorting a line leaves, by a few lines that run beside it.

Where two literals of a sorted line are equal, their swap keeps the cuts. So it may still sort a
second line, and where that is equal too, a third. This is the start of a lexicographic order
(Crawford, Ginsberg, Luks and Roy, 1996), with no new variable and one swap as each witness.
"""

from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from ...cdcl.runner import Sliced
from ...formula import Numbers
from ..budget import Budget, spend
from ..clause_set import ClauseSet
from .probing import TRUE, UNSET, Probe
from .steps import BreakingStep
from .witnesses import Symmetry, images_under

_MOST_LINES = 3  # Beside the sorted one. Each doubles the clauses.
_MOST_POINTS = 24
_MOST_OCCURRENCES = 50_000_000  # That all witnesses together may move.
_TICKS_PER_SWAP, _TICKS_PER_STEP = 5000, 500

Line = dict[int, int]  # For some points, in their order, a literal each.


class SortedLine(NamedTuple):
    """Literals that each imply all before them. They name the points of the lines beside it."""

    points: list[int]
    swaps: dict[tuple[int, int], Symmetry]  # From each to each later one.


class TieBreaker:
    """Adds to the `steps`, whose units the probe has. No step may follow its own."""

    def __init__(
        self,
        clauses: ClauseSet,
        probe: Probe,
        colours: Numbers,
        steps: list[BreakingStep],
        budget: Budget,
    ) -> None:
        self._steps = steps
        self._values = probe.values.numpy
        self._colours = colours
        self._budget = budget
        self._identity = np.arange(len(colours), dtype=np.int32)
        self._occurrences = np.diff(clauses.occurrence_starts.numpy)
        self._occurrences_left = _MOST_OCCURRENCES
        self._is_taken = np.zeros(len(colours), np.bool_)
        self._movers = np.zeros(len(colours), np.int32)  # Per literal, how many lines may move it.

    def run(self, lines: list[SortedLine]) -> Sliced[None]:
        for step in self._steps:
            literals = [2 * abs(number) + (number < 0) for number in step.clause]
            if TRUE not in self._values[literals]:
                self._take(literals)
            yield from spend(self._budget, _TICKS_PER_STEP)
        for line in lines:
            swaps = [line.swaps[line.points[0], point] for point in line.points[1:]]
            self._movers[np.concatenate([swap.moved for swap in swaps])] += 1
        for line in lines:
            yield from self._break_ties(line)

    def _take(self, literals: list[int]) -> None:
        self._is_taken[literals] = self._is_taken[[literal ^ 1 for literal in literals]] = True

    def _break_ties(self, line: SortedLine) -> Sliced[None]:
        points = [point for point in line.points if self._values[point] == UNSET][:_MOST_POINTS]
        free: set[tuple[int, int]] = set()
        for pair in combinations(points, 2):
            if self._is_free(line.swaps[pair], pair):
                free.add(pair)
            yield from spend(self._budget, _TICKS_PER_SWAP + 4 * len(line.swaps[pair].moved))
        points = _linked(points, free)
        lines: list[Line] = [{point: point for point in points}]
        while len(lines) <= _MOST_LINES and len(points) > 1:
            beside = self._line_beside(line, points)
            points = list(beside)
            pairs = list(combinations(points, 2))
            moved = sum(int(self._occurrences[line.swaps[pair].moved].sum()) for pair in pairs)
            if moved << len(lines) > self._occurrences_left:
                return
            self._occurrences_left -= moved << len(lines)
            self._take(list(beside.values()))
            for pair in pairs:
                self._steps += _ordering_steps(lines, beside, pair, line.swaps[pair])
            ticks_per_pair = _TICKS_PER_SWAP + (_TICKS_PER_STEP << len(lines))
            yield from spend(self._budget, ticks_per_pair * (4 + len(pairs)))
            lines.append(beside)

    def _is_free(self, swap: Symmetry, pair: tuple[int, int]) -> bool:
        """Whether it exchanges the pair, keeps the units, and moves nothing else that is in use."""
        values = self._values[swap.moved]
        taken = swap.moved[self._is_taken[swap.moved] & (values == UNSET)]
        return (
            np.array_equal(values, self._values[swap.images])
            and {literal >> 1 for literal in taken.tolist()} == {point >> 1 for point in pair}
            and self._images(swap, [pair[1]]) == [pair[0]]
        )

    def _images(self, swap: Symmetry, literals: list[int]) -> list[int]:
        return images_under(swap, np.array(literals), self._identity).tolist()

    def _line_beside(self, line: SortedLine, points: list[int]) -> Line:
        """Unused literals that the swaps exchange as they do most of the points; or none.

        It is best if it lacks only early points, and if the swaps of no other line move it.
        """
        *others, last = points
        ends = line.swaps[others[-1], last].moved
        ends = ends[~self._is_taken[ends] & (self._values[ends] == UNSET)]
        if len(ends) == 0:
            return {}
        images = np.array([images_under(line.swaps[x, last], ends, self._identity) for x in others])
        is_usable = (images >> 1 != ends >> 1) & ~self._is_taken[images]
        lateness = np.arange(len(others)) @ is_usable
        is_alike = self._colours[ends] == self._colours[last]
        best = np.lexsort((is_alike, lateness, -self._movers[ends], is_usable.sum(axis=0)))[-1]
        beside = {x: int(images[i, best]) for i, x in enumerate(others) if is_usable[i, best]}
        beside[last] = int(ends[best])
        return beside if self._is_line(line, beside) else {}

    def _is_line(self, line: SortedLine, beside: Line) -> bool:
        literals = list(beside.values())
        for one, other in combinations(beside, 2):
            exchanged = beside | {one: beside[other], other: beside[one]}
            if self._images(line.swaps[one, other], literals) != list(exchanged.values()):
                return False
        return len({literal >> 1 for literal in literals}) == len(literals) > 1


def _linked(points: list[int], pairs: set[tuple[int, int]]) -> list[int]:
    """Some of the points, of which every two are one of the pairs."""
    paired = {point for pair in pairs for point in pair}
    kept: list[int] = []
    for point in filter(paired.__contains__, points):
        if all((earlier, point) in pairs for earlier in kept):
            kept.append(point)
    return kept


def _ordering_steps(
    earlier: list[Line], line: Line, pair: tuple[int, int], swap: Symmetry
) -> list[BreakingStep]:
    """If the two points are equal in the earlier lines, the second implies the first in this one.

    As those are in order, they are equal where the first is false or the second true.
    """
    first, second = pair
    unequal = product(*((each[first], each[second] ^ 1) for each in earlier))
    return swap.steps([(*excuse, line[first], line[second] ^ 1) for excuse in unequal])
