"""Finds sets of cost literals of which at most one can be false, by unit propagation."""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from ...cdcl.numbering import variables_named
from ...cdcl.propagate import propagate
from ...cdcl.state import OK, UNSET, State
from ...cdcl.trail import assume, retract
from ...formula import Numbers
from ...literals import from_dimacs, negate
from ...native import Array, Struct, i32, kernel
from ...oracle import Oracle

_MOST_PAIRS = 200_000
_MOST_TICKS = 5_000_000

Conflicts = dict[int, set[int]]  # By term, those that cannot be false with it.


class _PairSearch(Struct):
    """The cost literals, and the pairs of their terms that cannot both be false."""

    numbers: Array[i32]
    terms: Array[i32]  # Per literal, its term plus 1, or 0.
    firsts: Array[i32]
    seconds: Array[i32]
    count: int


@kernel
def _find_pairs(state: State, pairs: _PairSearch, tick_limit: int) -> None:
    """Make each cost literal false in turn, from a settled top level."""
    trail = state.trail
    for term in range(len(pairs.numbers)):
        pairs.terms[from_dimacs(pairs.numbers[term])] = term + 1
    for term in range(len(pairs.numbers)):
        literal, start = from_dimacs(pairs.numbers[term]), trail.size
        if state.values[literal] != UNSET or state.counters.ticks >= tick_limit:
            continue
        assume(state, negate(literal))
        end = trail.size if propagate(state) == OK else start
        for position in range(start, end):
            other = pairs.terms[trail.literals[position]]
            if other and pairs.count < len(pairs.firsts):
                pairs.firsts[pairs.count] = term
                pairs.seconds[pairs.count] = other - 1
                pairs.count += 1
        retract(state, 0)


def conflicts_among(literals: Numbers, oracle: Oracle) -> Conflicts:
    """Some of the conflicts, by the literals' places. The oracle must just have found a model."""
    state = oracle.state
    oracle.admit(literals)
    numbers = variables_named(state, literals).astype(np.int32)
    pairs = _PairSearch(numbers=numbers, terms=len(state.values))
    pairs.firsts.allocate(_MOST_PAIRS)
    pairs.seconds.allocate(_MOST_PAIRS)
    _find_pairs(state, pairs, state.counters.ticks + _MOST_TICKS)
    conflicts: Conflicts = defaultdict(set)
    found = (each.numpy[: pairs.count].tolist() for each in (pairs.firsts, pairs.seconds))
    for first, second in zip(*found, strict=True):
        conflicts[first].add(second)
        conflicts[second].add(first)
    return conflicts


def cliques_in(conflicts: Conflicts, weight_of: Callable[[int], int]) -> Iterator[list[int]]:
    """Greedy cliques of the terms that still have a weight. The caller must use one up in each."""

    def precedence(term: int) -> tuple[int, int, int]:
        return -weight_of(term), len(conflicts[term]), term

    for first in sorted(conflicts, key=precedence):
        while weight_of(first):
            clique, common = [first], conflicts[first]
            for term in sorted(filter(weight_of, common), key=precedence):
                if term in common:
                    clique.append(term)
                    common = common & conflicts[term]
            if len(clique) == 1:
                break
            yield clique
