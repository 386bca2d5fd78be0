"""At-most-k constraints behind sequential counters, totalizers and sorting networks.

An encoding is followed from the bottom up. A comparator on two inputs is the first tally, and each
tally is merged with the input or the tally that it meets next. Every merge is sound, so a wrong
turn only costs time. The tallies that end with a bound are the constraints.
"""

from typing import NamedTuple

import numpy as np

from ...cdcl.runner import Sliced
from ...formula import Numbers
from ...literals import NO_LITERAL
from ..budget import Budget, spend
from ..clause_set import ClauseSet
from .allowance import Allowance
from .comparators import find_comparators
from .constraints import Constraints, Mask
from .partners import PartnerFinder
from .selection import negated, no_literals
from .tallies import NO_INPUTS, Merger, Tally, single

_FIRST_TICKS = 200_000
_MOST_TICKS = 150_000_000
_STEP_TICKS = 8000  # Python's share of a merge, or of a look for partners.
_NODE_TICKS = 100  # For each tally in a walk over a tree.
_REWARD = 3  # A merge that gives something earns so many times its cost.


class FoundCounters(NamedTuple):
    """Constraints, the tally behind each, and the variables that only serve to encode them."""

    constraints: Constraints
    tallies: list[Tally]
    is_auxiliary: Mask


class CounterParser:
    """Grows tallies from the comparators on inputs, for as long as that goes well."""

    def __init__(self, clauses: ClauseSet, seeds: Numbers, is_output: Mask, budget: Budget) -> None:
        self._budget = budget
        self._seeds = seeds
        self._merger = Merger(clauses, budget)
        self._finder = PartnerFinder(clauses, is_output, budget)
        self._finder.owners[seeds[:, 2:]] = np.arange(len(seeds))[:, None]
        self._tallies: dict[int, Tally] = {}  # By number. Those of the seeds are made on demand.
        self._next_number = len(seeds)
        self._merged: set[Tally] = set()  # Those that are part of another.
        self._copied: list[Tally] = []  # Those that go on by binary clauses alone.
        self._ends: list[Tally] = []
        self._ends_by_input: dict[int, Tally] = {}
        self._allowance = Allowance()
        self._allowance.grant(budget, _FIRST_TICKS, _MOST_TICKS)

    def run(self) -> Sliced[list[Tally]]:
        """The tallies with a bound that are part of no other."""
        for number in range(len(self._seeds)):
            if self._is_spent():
                break
            if number not in self._tallies and not self._is_other_end(number):
                yield from self._follow(self._tally(number))
        # Where a unit has fixed an input, the counts are only copied. The top of a totalizer looks
        # the same, so this waits until all else has been merged.
        while self._copied and not self._is_spent():
            yield from self._follow((yield from self._merge(self._copied.pop(), NO_INPUTS)))
        return [tally for tally in self._ends if tally not in self._merged]

    def _is_spent(self) -> bool:
        return self._budget.ticks >= self._allowance.end

    def _is_other_end(self, number: int) -> bool:
        """A sequential counter can be read from both ends."""
        first, second = map(self._ends_by_input.get, self._seeds[number, :2].tolist())
        return first is not None and first is second

    def _tally(self, number: int) -> Tally:
        if number not in self._tallies:
            first, second, either, both = self._seeds[number].tolist()
            levels = np.array([NO_LITERAL, either, both], np.int32)
            self._tallies[number] = Tally(levels, 2, (single(first), single(second)))
        return self._tallies[number]

    def _follow(self, tally: Tally | None) -> Sliced[None]:
        while tally and not self._is_spent():
            tally = yield from self._step(tally)

    def _step(self, tally: Tally) -> Sliced[Tally | None]:
        """The tally that comes of this one, if any does now."""
        has_bound = tally.bound < tally.size
        if has_bound and not tally.levels[:-1].any():
            return (yield from self._end(tally))
        self._register(tally)
        partners = self._finder.partners(tally)
        yield from spend(self._budget, _STEP_TICKS)
        if partners.single_input != NO_LITERAL and (
            merged := (yield from self._merge(tally, single(partners.single_input)))
        ):
            return merged
        if not partners.has_ternary and partners.onward_levels > 1:
            self._copied.append(tally)
        for other in map(self._tally, partners.owners):
            if self._are_apart(tally, other) and (merged := (yield from self._merge(tally, other))):
                return merged
        if has_bound:
            yield from self._end(tally, has_last_input=partners.onward_levels == 1)
        return None

    def _register(self, tally: Tally) -> None:
        self._tallies[self._next_number] = tally
        self._finder.owners[tally.levels[tally.levels != NO_LITERAL]] = self._next_number
        self._next_number += 1

    def _are_apart(self, tally: Tally, other: Tally) -> bool:
        self._budget.ticks += 2 * _NODE_TICKS * (tally.size + other.size)
        variables = {literal >> 1 for literal in tally.inputs()}
        return variables.isdisjoint(literal >> 1 for literal in other.inputs())

    def _merge(self, tally: Tally, other: Tally) -> Sliced[Tally | None]:
        start = self._budget.ticks
        larger, smaller = (tally, other) if tally.size >= other.size else (other, tally)
        merged = yield from self._merger.merged(larger, smaller)
        yield from spend(self._budget, _STEP_TICKS)
        is_bounded = merged.bound < tally.bound + other.bound
        if not is_bounded and np.count_nonzero(merged.levels) < 2:
            return None
        self._merged.update(merged.parts)
        self._allowance.extend(_REWARD * (self._budget.ticks - start + _STEP_TICKS))
        return merged

    def _end(self, tally: Tally, has_last_input: bool = True) -> Sliced[None]:
        """If the top level is reached, one more input must be false: the level's negation."""
        if has_last_input and tally.levels[-1] != NO_LITERAL:
            tally = yield from self._merger.merged(tally, single(int(tally.levels[-1]) ^ 1))
        self._ends.append(tally)
        self._ends_by_input.update(dict.fromkeys(tally.inputs(), tally))
        yield from spend(self._budget, _STEP_TICKS + 2 * _NODE_TICKS * tally.size)


def _source(clauses: ClauseSet, literal: int) -> int:
    """The literal that implies this one, if that is its only clause. Otherwise NO_LITERAL."""
    place = clauses.occurrence_starts[literal]
    if clauses.occurrence_starts[literal + 1] != place + 1:
        return NO_LITERAL
    clause = clauses.occurrences[place]
    start = clauses.starts[clause]
    if clauses.starts[clause + 1] != start + 2:
        return NO_LITERAL
    return clauses.literals[start] ^ clauses.literals[start + 1] ^ literal ^ 1


def _with_true_inputs(clauses: ClauseSet, inputs: list[int], is_auxiliary: Mask) -> list[int]:
    """Replace each input that is only a copy by its source, and mark it as auxiliary."""
    taken = {literal >> 1 for literal in inputs}
    sources = []
    for literal in inputs:
        while (source := _source(clauses, literal)) != NO_LITERAL:
            if is_auxiliary[source >> 1] or source >> 1 in taken:
                break
            is_auxiliary[literal >> 1] = True
            taken.add(source >> 1)
            literal = source
        sources.append(literal)
    return sources


def _counters_of(clauses: ClauseSet, ends: list[Tally], budget: Budget) -> Sliced[FoundCounters]:
    """Keep the largest tallies, and none that counts the auxiliary variables of another."""
    is_auxiliary = np.zeros(clauses.variables + 1, np.bool_)
    kept: dict[frozenset[int], Tally] = {}
    literals: list[int] = []
    for tally in sorted(ends, key=lambda tally: (-tally.size, tally.bound)):
        yield from spend(budget, _STEP_TICKS + 10 * _NODE_TICKS * tally.size)
        inputs = tally.inputs()
        variables = np.array(inputs) >> 1
        is_new = frozenset(inputs) not in kept and len(set(variables.tolist())) == len(inputs)
        if is_new and tally.bound < tally.size - 1 and not is_auxiliary[variables].any():
            kept[frozenset(inputs)] = tally
            is_auxiliary[np.concatenate([part.levels for part in tally.tree()]) >> 1] = True
            is_auxiliary[variables] = False
    for tally in kept.values():
        literals += _with_true_inputs(clauses, tally.inputs(), is_auxiliary)
    sizes = np.array([tally.size for tally in kept.values()], np.int32)
    bounds = np.array([tally.bound for tally in kept.values()], np.int32)
    constraints = Constraints(np.array(literals, np.int32), sizes, bounds)
    is_auxiliary[constraints.literals >> 1] = False
    return FoundCounters(constraints, list(kept.values()), is_auxiliary)


def find_counters(clauses: ClauseSet, budget: Budget) -> Sliced[FoundCounters]:
    comparators = yield from find_comparators(clauses, budget)
    inputs, outputs = np.hsplit(comparators, 2)
    is_output = no_literals(clauses)
    is_output[outputs] = True
    seeds = comparators[~is_output[inputs].any(axis=1)]
    is_output_variable = (is_output | negated(is_output))[::2].copy()
    ends = []
    if len(seeds):
        ends = yield from CounterParser(clauses, seeds, is_output_variable, budget).run()
    counters = yield from _counters_of(clauses, ends, budget)
    if counters.tallies:
        counters.is_auxiliary[is_output_variable] = True
        counters.is_auxiliary[counters.constraints.literals >> 1] = False
    return counters
