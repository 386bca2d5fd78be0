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


def _counters_of(clauses: ClauseSet, ends: list[Tally], budget: Budget) -> Sliced[FoundCounters]:
    """Keep the largest tallies, and none that counts the auxiliary variables of another."""
    is_auxiliary = np.zeros(clauses.variables + 1, np.bool_)
    kept: dict[frozenset[int], Tally] = {}
    literals: list[int] = []
    for tally in sorted(ends, key=lambda tally: (-tally.size, tally.bound)):
        yield from spend(budget, STEP_TICKS + 5 * INPUT_TICKS * tally.size)
        inputs = tally.inputs()
        variables = np.array(inputs) >> 1
        is_new = frozenset(inputs) not in kept and len(set(variables.tolist())) == len(inputs)
        if is_new and not is_auxiliary[variables].any():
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
    ends = []
    if len(comparators.inputs) > 1:
        ends = yield from CounterParser(clauses, comparators, budget).run()
    counters = yield from _counters_of(clauses, ends, budget)
    if counters.tallies:
        counters.is_auxiliary[np.append(comparators.either, comparators.both) >> 1] = True
        counters.is_auxiliary[counters.constraints.literals >> 1] = False
    return counters
