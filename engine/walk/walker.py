"""A walk over one formula, as Python sees it."""

from collections.abc import Iterator
from functools import partial
from random import Random

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import rules
from .broken import EARLY_DRAWS
from .flip import flip_until
from .load import count_true_literals, in_parts, load_clauses
from .state import Walk
from .weighted.turns import RULES, WeightedTurns

_CACHED_CLAUSES = 15_000  # More outgrow the near caches of a processor.
_SEED_BITS = 63


class Walker:
    """Runs a local search on `numbers`, which are DIMACS literals with a 0 after each clause.

    An assignment holds 1 or -1 for each variable, with index 0 unused. The methods that change the
    formula or the assignment make the next `run` load anew, and forget the best assignment.
    """

    def __init__(
        self, numbers: NDArray[np.int32], variables: int, options: rules.Options, seed: int
    ) -> None:
        self.state = walk = Walk(random=Random(seed).getrandbits(_SEED_BITS))
        self._numbers = numbers
        self._options = options
        self._seed = seed
        for per_variable in (walk.values, walk.flip_counts.by_variable, walk.best.flips):
            per_variable.allocate(variables + 1)
        self.fixed = np.zeros(variables + 1, np.int8)  # 0 for a variable that may flip.
        self.is_stuck = False  # The fixed variables leave some clause empty.
        self.loading_ticks = 0  # Of the last loading.
        self._inside: NDArray[np.bool_] | None = None
        pick = options["walk_pick"]
        self._turns = WeightedTurns(walk, pick) if pick in RULES else None
        self._loading: Iterator[int] | None = self._load()

    @property
    def is_loading(self) -> bool:
        return self._loading is not None

    @property
    def is_satisfied(self) -> bool:
        return not (self.is_loading or self.is_stuck or self.state.broken.count)

    @property
    def fewest(self) -> int:
        """The clauses that the best assignment breaks."""
        return self.state.best.broken

    def best(self) -> NDArray[np.int8]:
        return self.state.best.values.numpy

    def assign(self, values: ArrayLike, variables: slice | NDArray[np.bool_] = slice(None)) -> None:
        """Set these variables. The others keep their values, or get their first ones."""
        self.state.values.numpy[variables] = values
        self._loading = self._load()

    def fix(self, literals: NDArray[np.int32]) -> None:
        """Make these literals true for good."""
        variables, values = np.abs(literals), np.sign(literals)
        before = self.fixed[variables]
        self.fixed[variables] = values
        self.is_stuck |= bool(np.any((before == -values) | (self.fixed[variables] != values)))
        if not before.all():
            self._loading = self._load()

    def confine(self, inside: NDArray[np.bool_] | None) -> None:
        """Walk only on the clauses that lie within these variables, or again on all."""
        self._inside = inside
        self._loading = self._load()

    def run(self, ticks: int) -> None:
        """Load or flip for about so many ticks, or until the walk is satisfied or stuck."""
        walk = self.state
        limit = walk.ticks + ticks
        if not (self._loading or self.is_stuck):
            self._flip_until(limit)
        while self._loading and walk.ticks < limit:
            if (spent := next(self._loading, None)) is None:
                self._loading = None
            else:
                walk.ticks += spent

    def _flip_until(self, limit: int) -> None:
        if self._turns is None:
            flip_until(self.state, limit)
            return
        self._turns.flip_until(limit)
        if self.state.ticks >= self._turns.end:
            self._loading = self._turns.begin()

    def _load(self) -> Iterator[int]:
        """Load in slices. First values rest on the whole formula, even if the walk is on a part."""
        walk = self.state
        before = walk.ticks
        values = walk.values.numpy
        load = partial(load_clauses, walk.formula, self._numbers)
        lacks_values = not values[1:].all()
        is_possible = yield from load(self.fixed, None if lacks_values else self._inside)
        if lacks_values:
            mean_length, counts = self._shape()
            first = rules.first_values(self._options, mean_length, counts, self._seed)
            np.copyto(values, first, where=values == 0)
            if self._inside is not None:
                is_possible &= yield from load(self.fixed, self._inside)
        self.is_stuck |= not is_possible
        np.copyto(values, self.fixed, where=self.fixed != 0)
        self._make_room()
        yield from in_parts(walk.formula, partial(count_true_literals, walk))
        walk.best.values.point_at(values.copy())
        walk.best.broken, walk.best.count = walk.broken.count, 0
        if self._turns:
            yield from self._turns.begin()
        self.loading_ticks = walk.ticks - before

    def _shape(self) -> tuple[float, NDArray[np.int32]]:
        """The mean length of a clause, and the occurrences of each literal."""
        formula = self.state.formula
        return len(formula.occurrences) / max(formula.clauses, 1), np.diff(formula.firsts.numpy)

    def _make_room(self) -> None:
        walk = self.state
        formula, picker = walk.formula, walk.picker
        mean_length, counts = self._shape()
        most = int(counts.max())
        if not self._turns:
            rules.set_rules(picker, self._options, mean_length, most)
        is_large = formula.clauses > _CACHED_CLAUSES
        keeps = rules.keeps_breaks(self._options, mean_length, formula.longest, is_large)
        keeps |= self._turns is not None
        walk.keeps_breaks = keeps
        walk.true_counts.allocate(0 if keeps else formula.clauses)
        walk.tallies.allocate(formula.clauses if keeps else 0)
        walk.breaks.allocate(len(walk.values) if keeps else 0)
        walk.touched.allocate(most)
        walk.broken.clauses.allocate(formula.clauses)
        walk.broken.places.allocate(formula.clauses)
        walk.broken.count = 0
        walk.early_draws.allocate(EARLY_DRAWS if is_large else 0)
        for per_literal in (picker.breaks, picker.sums, picker.greedy):
            per_literal.allocate(formula.longest)
        occur = (counts[::2] + counts[1::2]) > 0
        walk.flip_counts.variables = int(occur.sum())
        walk.flip_counts.total = int(walk.flip_counts.by_variable.numpy[occur].sum())
