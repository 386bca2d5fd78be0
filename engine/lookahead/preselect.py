"""Preselection by recursive weights (Irfan, 2013), and pure literals.

A literal weighs more the likelier its clauses are to force it. In each round, a clause with n
free literals adds to each of them the product of the others' negated weights, over gamma^(n - 2).
The weights of a round are divided by their mean, so no other constant matters.
"""

import numpy as np
from numpy.typing import NDArray

from ..cdcl.clauses.arena import DELETED, FIRST_CLAUSE, count_free, end_of, header_of, start_of
from ..cdcl.clauses.watches import blocker_of, is_short
from ..cdcl.state import UNSET, State
from ..literals import negate
from ..native import hot, kernel
from .state import Weights

_GAMMA = 5.0
_LONGEST_PRODUCT = 8  # A longer clause counts as this long, with all weights 1: no overflow.
_FLOOR = 1e-3  # Keeps products positive, so a weight is zero only for a literal in no clause.


@hot
def _weigh_binaries(state: State, weights: Weights, literal: int) -> None:
    row = state.watches.lists[literal]
    for position in range(row.start, row.start + row.size):
        watch = state.watches.pool[position]
        if is_short(watch) and state.values[blocker_of(watch)] == UNSET:
            weights.next[literal] += weights.last[negate(blocker_of(watch))]
    state.counters.ticks += 1 + row.size // 2


@hot
def _weigh_long(state: State, weights: Weights, clause: int, free: int) -> None:
    words = state.arena.words
    is_capped = free > _LONGEST_PRODUCT
    product = _GAMMA ** (2 - _LONGEST_PRODUCT) if is_capped else _GAMMA**2
    for position in range(start_of(clause), end_of(state, clause)):
        if not is_capped and state.values[words[position]] == UNSET:
            product *= weights.last[negate(words[position])] / _GAMMA
    for position in range(start_of(clause), end_of(state, clause)):
        literal = words[position]
        if state.values[literal] == UNSET:
            own = 1.0 if is_capped else weights.last[negate(literal)]
            weights.next[literal] += product / own


@kernel
def _weigh(state: State, weights: Weights) -> None:
    for literal in range(len(state.values)):
        weights.next[literal] = 0.0
        if state.values[literal] == UNSET:
            _weigh_binaries(state, weights, literal)
    clause = FIRST_CLAUSE
    while clause < state.arena.size:
        if header_of(state, clause).life != DELETED:
            free = count_free(state, clause)
            if free > 0:
                _weigh_long(state, weights, clause, free)
        clause = end_of(state, clause)
    state.counters.ticks += state.arena.size // 2


def combine(left: NDArray[np.float64], right: NDArray[np.float64]) -> NDArray[np.float64]:
    """Rank variables by both their sides, so that balanced ones win."""
    return 1024 * left * right + left + right


class Preselection:
    """Weighs the formula as the solver's trail leaves it, which must be fully propagated."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._weights = Weights(last=len(state.values), next=len(state.values))
        self.round_ticks = 0  # Of the latest round.

    def reset(self) -> None:
        self._weights.last.numpy[:] = 1

    def run_round(self) -> None:
        state, weights, start = self._state, self._weights, self._state.counters.ticks
        _weigh(state, weights)
        mean = weights.next.numpy.sum() / max(2 * (state.variables - state.trail.size), 1)
        np.maximum(weights.next.numpy / (mean or 1), _FLOOR, out=weights.last.numpy)
        self.round_ticks = state.counters.ticks - start

    def best(self, variables: NDArray[np.intp], count: int) -> NDArray[np.intp]:
        """The best of these variables, in order."""
        last = self._weights.last.numpy
        ranks = -combine(last[2 * variables], last[2 * variables + 1])
        if count < len(variables):
            kept = np.sort(np.argpartition(ranks, count)[:count])
            variables, ranks = variables[kept], ranks[kept]
        return variables[np.argsort(ranks, kind="stable")]

    def pure_literals(self) -> list[int]:
        """The literals that the latest round met, and never negated."""
        occurs = self._weights.next.numpy > 0
        signs = occurs[::2].astype(np.int8) - occurs[1::2]
        pure = np.flatnonzero(signs)
        return (pure * signs[pure]).tolist()
