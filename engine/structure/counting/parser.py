"""Follows the encoding of a counter from the bottom up.

A comparator on two inputs is the first tally, and each tally is merged with the input or the tally
that it meets next. Every merge is sound, so a wrong turn only costs time.
"""

import numpy as np

from ...cdcl.runner import Sliced
from ...literals import NO_LITERAL
from ..budget import Budget, spend
from ..clause_set import ClauseSet
from .allowance import Allowance
from .comparators import Comparators
from .constraints import Indices
from .partners import PartnerFinder, Partners
from .selection import no_literals
from .tallies import NO_INPUTS, Merger, Tally, single

STEP_TICKS = 8000  # Python's share of a merge, or of a look for partners.
INPUT_TICKS = 200  # For each input, in a walk over a tally's tree.

_FIRST_TICKS = 400_000
_MOST_TICKS = 100_000_000
_DOUBTFUL_TICKS = 4_000_000  # The most, until a tally has a bound or is large.
_DOUBTFUL_TICKS_PER_LITERAL = 20
_LARGE_SIZE = 64
_ADDER_SIZE = 3  # Circuits often count up to it, with two levels.
_REWARD = 5  # A merge that shows a counter earns so many times its cost.


def _level_count(tally: Tally) -> int:
    return int(np.count_nonzero(tally.levels))


def _is_proper(tally: Tally) -> bool:
    """Whether its bound says more than a clause can."""
    return tally.bound < tally.size - 1


def _is_progress(merged: Tally) -> bool:
    """Whether it still counts, or has a lower bound. A single input always leaves a level."""
    larger, smaller = (part for part in merged.parts)
    if merged.bound == larger.bound + smaller.bound:
        return _level_count(merged) > 1
    return smaller.size > 1 or _level_count(merged) > 0


class CounterParser:
    """Grows tallies from the comparators on inputs, for as long as that goes well."""

    def __init__(self, clauses: ClauseSet, comparators: Comparators, budget: Budget) -> None:
        self._clauses, self._comparators, self._budget = clauses, comparators, budget
        self._merger = Merger(clauses, budget)
        self._finder = PartnerFinder(clauses, comparators, budget)
        self._merged: list[Tally] = []
        self._is_level = no_literals(clauses)  # Of a tally that has gone into another.
        self._postponed: list[tuple[Tally, list[Tally]]] = []
        self._ends: list[Tally] = []
        self._ends_by_input: dict[int, Tally] = {}
        self._allowance = Allowance()
        doubtful = _DOUBTFUL_TICKS + _DOUBTFUL_TICKS_PER_LITERAL * len(clauses.literals)
        self._allowance.grant(budget, _FIRST_TICKS, min(doubtful, _MOST_TICKS))
        self._last_tick = budget.ticks + _MOST_TICKS

    def run(self) -> Sliced[list[Tally]]:
        """The tallies with a bound that are part of no other.

        A comparator whose `both` has other clauses comes last. Unless the encoding has both
        directions, it lies in the middle of a counter.
        """
        seeds = self._comparators.on_inputs()
        starts, both = self._clauses.occurrence_starts.numpy, self._comparators.both[seeds]
        is_alone = starts[both + 1] - starts[both] == 1
        yield from self._grow(seeds[is_alone])
        yield from self._grow(seeds[~is_alone])
        return self._final_tallies()

    def _grow(self, seeds: Indices) -> Sliced[None]:
        self._finder.offer_seeds(seeds)
        for seed in map(int, seeds):
            if self._is_spent():
                return
            self._budget.ticks += INPUT_TICKS
            if not self._finder.has_made(seed) and self._is_promising(seed):
                yield from self._follow(self._finder.tally(seed))
        # Where a unit has fixed an input, the counts are only copied. That, and an input in idle
        # clauses, look like the top of a totalizer. So they wait until all else has been merged.
        while self._postponed and not self._is_spent():
            tally, others = self._postponed.pop()
            if others == [NO_INPUTS] or not self._is_level[tally.levels[-1]]:
                yield from self._follow((yield from self._merge(tally, others)))

    def _is_spent(self) -> bool:
        return self._budget.ticks >= self._allowance.end

    def _is_promising(self, seed: int) -> bool:
        """It is not within a known tally, nor the other end of a known sequential counter."""
        inputs = self._comparators.inputs[seed]
        first, second = map(self._ends_by_input.get, inputs.tolist())
        return (first is None or first is not second) and not self._is_level[inputs].any()

    def _follow(self, tally: Tally | None) -> Sliced[None]:
        while tally and not self._is_spent():
            if tally.bound < tally.size and not tally.levels[:-1].any():
                yield from self._end(tally, has_last_input=True)
                return
            self._finder.offer(tally)
            partners = self._finder.partners(tally)
            yield from spend(self._budget, STEP_TICKS)
            tally = yield from self._step(tally, partners)

    def _step(self, tally: Tally, partners: Partners) -> Sliced[Tally | None]:
        """The tally that comes of this one, if any does now."""
        inputs = list(map(single, partners.inputs))
        if inputs and partners.is_idle:
            self._postponed.append((tally, inputs))
        elif merged := (yield from self._merge(tally, inputs)):
            return merged
        if not partners.has_ternary and partners.onward_levels > 1:
            self._postponed.append((tally, [NO_INPUTS]))
        for other in partners.tallies:
            if self._may_merge(tally, other) and (
                merged := (yield from self._merge(tally, [other]))
            ):
                return merged
        if tally.bound < tally.size:
            yield from self._end(tally, has_last_input=partners.onward_levels == 1)
        return None

    def _may_merge(self, tally: Tally, other: Tally) -> bool:
        self._budget.ticks += INPUT_TICKS * (tally.size + other.size)
        variables, inputs = {literal >> 1 for literal in tally.inputs()}, other.inputs()
        is_apart = variables.isdisjoint(literal >> 1 for literal in inputs)
        return is_apart and not self._is_level[inputs].any()

    def _merge(self, tally: Tally, others: list[Tally]) -> Sliced[Tally | None]:
        """Merge with the one of the others that gives most levels, if any gives something."""
        start, results = self._budget.ticks, []
        for other in others:
            merged = yield from self._merger.merged(tally, other)
            yield from spend(self._budget, STEP_TICKS)
            if _is_progress(merged):
                results.append(merged)
        if not results:
            return None
        merged = max(results, key=_level_count)
        self._merged.append(merged)
        for part in merged.parts:
            self._is_level[part.levels[part.levels != NO_LITERAL]] |= part.size > 1
        if _level_count(merged) > 1 + (merged.bound == _ADDER_SIZE) or _is_proper(merged):
            self._reward(merged, self._budget.ticks - start + STEP_TICKS)
        return merged

    def _reward(self, tally: Tally, ticks: int) -> None:
        if _is_proper(tally) or tally.size >= _LARGE_SIZE:
            self._allowance.allow_up_to(self._last_tick)
        self._allowance.extend(_REWARD * ticks)

    def _end(self, tally: Tally, has_last_input: bool) -> Sliced[None]:
        """If the top level is reached, one more input must be false: the level's negation."""
        if has_last_input and tally.levels[-1] != NO_LITERAL:
            tally = yield from self._merger.merged(tally, single(int(tally.levels[-1]) ^ 1))
        yield from spend(self._budget, STEP_TICKS + INPUT_TICKS * tally.size)
        if _is_proper(tally):
            self._reward(tally, 2 * STEP_TICKS)
            self._ends.append(tally)
            self._ends_by_input.update(dict.fromkeys(tally.inputs(), tally))

    def _final_tallies(self) -> list[Tally]:
        """A tally was a wrong turn if one of its inputs has proved to be another's level."""
        is_wrong: dict[Tally, bool] = {}
        parts: set[Tally] = set()

        def is_misread(tally: Tally) -> bool:
            if tally not in is_wrong:
                is_input_wrong = tally.size == 1 and bool(self._is_level[tally.levels[1]])
                is_wrong[tally] = is_input_wrong or any(map(is_misread, tally.parts))
            return is_wrong[tally]

        for tally in self._merged:  # In this order, the recursion stays shallow.
            if not is_misread(tally):
                parts.update(tally.parts)
        return [tally for tally in self._ends if not is_misread(tally) and tally not in parts]
