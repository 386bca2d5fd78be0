"""At-most-k constraints behind sequential counters, totalizers and sorting networks."""

from typing import NamedTuple

import numpy as np

from ...cdcl.runner import Sliced
from ...literals import NO_LITERAL
from ..budget import Budget, spend
from ..clause_set import ClauseSet
from .comparators import find_comparators
from .constraints import Constraints, Mask
from .parser import INPUT_TICKS, STEP_TICKS, CounterParser
from .tallies import Tally


class FoundCounters(NamedTuple):
    """Constraints, the tally behind each, and the variables that only serve to encode them."""

    constraints: Constraints
    tallies: list[Tally]
    is_auxiliary: Mask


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


def _distinct(ends: list[Tally], is_auxiliary: Mask, budget: Budget) -> Sliced[list[Tally]]:
    """The largest tallies. None shares a part with another, or counts the variables of its levels.

    Those are marked as auxiliary.
    """
    kept: dict[frozenset[int], Tally] = {}
    parts: set[Tally] = set()
    for tally in sorted(ends, key=lambda tally: (-tally.size, tally.bound)):
        yield from spend(budget, STEP_TICKS + 5 * INPUT_TICKS * tally.size)
        tree, inputs = tally.tree(), frozenset(tally.inputs())
        variables = list({literal >> 1 for literal in inputs})
        is_new = inputs not in kept and parts.isdisjoint(tree)
        if is_new and len(variables) == tally.size and not is_auxiliary[variables].any():
            kept[inputs] = tally
            parts.update(part for part in tree if part.parts)
            is_auxiliary[np.concatenate([part.levels for part in tree]) >> 1] = True
            is_auxiliary[variables] = False
    return list(kept.values())


def find_counters(clauses: ClauseSet, budget: Budget) -> Sliced[FoundCounters]:
    comparators = yield from find_comparators(clauses, budget)
    ends = []
    if len(comparators.inputs) > 1:
        ends = yield from CounterParser(clauses, comparators, budget).run()
    is_auxiliary = np.zeros(clauses.variables + 1, np.bool_)
    tallies = yield from _distinct(ends, is_auxiliary, budget)
    literals: list[int] = []
    for tally in tallies:
        literals += _with_true_inputs(clauses, tally.inputs(), is_auxiliary)
    sizes = np.array([tally.size for tally in tallies], np.int32)
    bounds = np.array([tally.bound for tally in tallies], np.int32)
    constraints = Constraints(np.array(literals, np.int32), sizes, bounds)
    if tallies:
        is_auxiliary[np.append(comparators.either, comparators.both) >> 1] = True
        is_auxiliary[constraints.literals >> 1] = False
    return FoundCounters(constraints, tallies, is_auxiliary)
