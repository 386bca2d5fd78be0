"""Recovers a formula's cardinality constraints, and picks the clauses that count along with them.

There are two views. In one, at-most-one constraints are followed through their auxiliary variables,
and only clauses that look like demands are kept. The other has the constraints that are spelt out,
and all clauses near them. Both have the counters.
"""

import numpy as np

from ...cdcl.runner import Sliced
from ..budget import Budget, spend
from ..clause_set import ClauseSet
from .cliques import find_cliques
from .constraints import MOST_LITERALS, Constraints, Mask, constraints_of_clauses
from .counters import FoundCounters, find_counters
from .selection import clauses_within, literals_in, negated, no_literals
from .subsets import find_spelt_out

_TICKS_PER_INPUT = 5000  # A counter earns a longer search for constraints to set against it.
_LOOSE_SHARE = 2  # Clauses with up to so many times the constraints' literals are all kept.
_FEW_LITERALS = 150  # Search copes with so little counting, in a formula of other things.
_SMALL_SHARE = 0.25  # Of the variables.


class Recovery:
    """The views of a formula. `count` has their constraints so far that are more than a clause."""

    def __init__(
        self, clauses: ClauseSet, counters: FoundCounters, spelt_out: Constraints, is_plain: Mask
    ) -> None:
        self.counters = counters
        self.count = 0
        self._largest_clique = 0
        self._clauses = clauses
        self._spelt_out = spelt_out
        self._is_plain = is_plain  # Per clause, whether it is in none of those encodings.
        self._sizes = np.diff(clauses.starts.numpy)
        self._occurs = np.diff(clauses.occurrence_starts.numpy) > 0
        is_principal = (self._occurs[::2] | self._occurs[1::2]) & ~counters.is_auxiliary
        self.principal_count = int(np.count_nonzero(is_principal))  # All but the counters' own.

    def through_auxiliaries(self, budget: Budget) -> Sliced[Constraints | None]:
        """A demand is a long clause whose literals are negated, but in no other long one."""
        clauses = self._clauses
        is_long = self._is_plain & (self._sizes > 2)
        is_in_long = yield from literals_in(clauses, is_long, budget)
        is_opposed = negated(self._occurs & ~is_in_long)
        is_demand = yield from clauses_within(clauses, is_long, is_opposed, budget)
        is_demanded = yield from literals_in(clauses, is_demand, budget)
        found = self.counters.constraints + self._spelt_out.only(self._spelt_out.bounds > 1)
        is_demanded[found.literals ^ 1] = True
        if not is_demanded.any():
            return None
        cliques = yield from find_cliques(
            clauses, is_demand, is_demanded, self.counters.is_auxiliary, budget
        )
        if not len(cliques):
            return None
        is_binary = self._sizes == 2
        is_demand |= yield from clauses_within(clauses, is_binary, is_demanded, budget)
        self.count = len(found) + int(np.count_nonzero(cliques.sizes > 2))
        self._largest_clique = int(cliques.sizes.max())
        return (yield from self._with_clauses(found + cliques, is_demand, budget))

    def as_spelt(self, budget: Budget) -> Sliced[Constraints | None]:
        found = self.counters.constraints + self._spelt_out
        # Cliques that are smaller than those of the other view may be mere parts of an encoding.
        if self._spelt_out.sizes.max(initial=0) >= self._largest_clique:
            self.count = max(self.count, len(found))
        return (yield from self._with_clauses(found, self._is_plain, budget))

    def _with_clauses(
        self, found: Constraints, is_chosen: Mask, budget: Budget
    ) -> Sliced[Constraints | None]:
        """If the clauses are many, only those count whose literals are all limited."""
        if len(found.literals) < min(_FEW_LITERALS, _SMALL_SHARE * self.principal_count):
            return None
        if self._sizes.sum(where=is_chosen) > _LOOSE_SHARE * len(found.literals):
            is_limited = no_literals(self._clauses)
            is_limited[found.literals] = True
            is_chosen = yield from clauses_within(self._clauses, is_chosen, is_limited, budget)
        chosen = np.flatnonzero(is_chosen)
        size = len(found.literals) + int(self._sizes[chosen].sum())
        if size > MOST_LITERALS:
            return None
        yield from spend(budget, len(is_chosen) + 3 * size)
        return found + constraints_of_clauses(self._clauses, chosen)


def _unpadded(counted: Constraints, is_wanted: Mask) -> Constraints:
    """Drop the inputs that nothing wants to be true, such as those that fill up a network."""
    is_wanted[counted.literals ^ 1] = True
    is_kept = is_wanted[counted.literals]
    is_kept |= (np.bincount(counted.owners, is_kept) <= counted.bounds)[counted.owners]
    sizes = np.bincount(counted.owners[is_kept]).astype(np.int32)
    return Constraints(counted.literals[is_kept], sizes, counted.bounds)


def recover(clauses: ClauseSet, budget: Budget) -> Sliced[Recovery]:
    counters = yield from find_counters(clauses, budget)
    is_plain = np.ones(len(clauses.starts) - 1, np.bool_)
    if counters.tallies:
        is_own = np.repeat(~counters.is_auxiliary, 2)
        is_plain = yield from clauses_within(clauses, is_plain, is_own, budget)
        is_wanted = yield from literals_in(clauses, is_plain, budget)
        counters = counters._replace(constraints=_unpadded(counters.constraints, is_wanted))
    is_encoding = ~is_plain
    extra_ticks = _TICKS_PER_INPUT * len(counters.constraints.literals)
    spelt_out = yield from find_spelt_out(clauses, is_encoding, extra_ticks, budget)
    return Recovery(clauses, counters, spelt_out, ~is_encoding)
