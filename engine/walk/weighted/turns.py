"""Gives the rules turns, each with fresh weights."""

from collections.abc import Iterator
from functools import partial
from itertools import cycle

from ..load import in_parts
from ..state import Walk
from . import ccanr, ddfw
from .scores import Weighting, add_to_weights

_DDFW = ddfw.run_ddfw, ddfw.FIRST_WEIGHT
_CCANR = ccanr.run_ccanr, ccanr.FIRST_WEIGHT
RULES = {"ddfw": (_DDFW,), "ccanr": (_CCANR,), "weighted": (_DDFW, _CCANR)}

_FIRST_TURN = 300  # Ticks per literal.
_GROWTH = 1.2


class WeightedTurns:
    """Runs the `RULES` of one value of `walk_pick` on a walk."""

    def __init__(self, walk: Walk, pick: str) -> None:
        self._walk = walk
        self._weighting = Weighting()
        self._rules = cycle(RULES[pick])
        self._turn = _FIRST_TURN
        self.end = 0  # Of this turn, in the walk's ticks.

    def begin(self) -> Iterator[int]:
        """Set up the next turn in slices, whose ticks the walk has counted."""
        walk, own = self._walk, self._weighting
        self._kernel, first_weight = next(self._rules)
        own.weights.allocate(walk.formula.clauses)
        own.variables.allocate(len(walk.values))
        own.gaining.allocate(len(walk.values))
        own.total = own.gaining_count = 0
        yield from in_parts(walk.formula, partial(add_to_weights, walk, own, first_weight))
        self.end = walk.ticks + int(self._turn * len(walk.formula.occurrences))
        self._turn *= _GROWTH

    def flip_until(self, tick_limit: int) -> None:
        self._kernel(self._walk, self._weighting, min(tick_limit, self.end))
