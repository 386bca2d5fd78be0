"""Refutes equalities by a remainder, as in "an odd number of things cannot be paired".

An equality is two constraints: at most k of some literals, and at most all but k of their
negations. Connected equalities are added up. If a number divides all coefficients of their sum but
not its value, then each half is divided and rounded down, and the two contradict each other.
"""

import numpy as np

from ...cdcl.runner import Sliced
from ..budget import Budget, spend
from .constraints import Constraints, Indices, connected_parts
from .sums import Sum

_NUMPY_TICKS = 10  # Per position.
_MOST_PEELINGS = 20


def _fingerprints(constraints: Constraints, literals: Indices, bounds: Indices) -> Indices:
    """Numbers that tell constraints apart, but for a rare clash. The order of literals is lost."""
    mixed = literals.astype(np.int64) * 0x5851F42D4C957F2D
    mixed ^= mixed >> 29
    return np.add.reduceat(mixed * mixed, constraints.starts[:-1]) + bounds


def _equalities(constraints: Constraints) -> tuple[Indices, Indices]:
    """The half with the lower bound of each equality, and the other halves."""
    bounds, others = constraints.bounds, constraints.sizes - constraints.bounds
    own = _fingerprints(constraints, constraints.literals, bounds)
    opposite = _fingerprints(constraints, constraints.literals ^ 1, others)
    _, halves, other_halves = np.intersect1d(own, opposite, return_indices=True)
    is_tie = bounds[halves] == others[halves]
    is_lower = np.where(is_tie, halves < other_halves, bounds[halves] < others[halves])
    order = np.argsort(halves[is_lower])
    return halves[is_lower][order], other_halves[is_lower][order]


def _lacks_own_variable(equalities: Constraints, budget: Budget) -> Sliced[np.ndarray]:
    """Which are left if those with a variable that no other has are dropped, again and again."""
    variables = np.unique(equalities.literals >> 1, return_inverse=True)[1]
    is_left = np.ones(len(equalities), np.bool_)
    for _ in range(_MOST_PEELINGS):
        yield from spend(budget, 2 * len(variables))
        is_counted = is_left[equalities.owners]
        is_own = is_counted & (np.bincount(variables, is_counted)[variables] == 1)
        if not is_own.any():
            break
        is_left[equalities.owners[is_own]] = False
    return is_left


def _part_with_remainder(equalities: Constraints) -> tuple[np.ndarray, int] | None:
    """The smallest connected part whose sum has no solution in integers, and the divisor."""
    owners, is_negative = equalities.owners, equalities.literals & 1
    _, firsts, variables = np.unique(equalities.literals >> 1, True, True)
    parts = connected_parts(len(equalities), owners, owners[firsts][variables])
    coefficients = np.bincount(variables, 1 - 2 * is_negative).astype(np.int64)
    values = np.bincount(parts, equalities.bounds - np.bincount(owners, is_negative))
    divisors = np.zeros(len(values), np.int64)
    np.gcd.at(divisors, parts[owners[firsts]], coefficients)
    divisors[divisors == 0] = 1
    refuted = np.flatnonzero(values % divisors)
    if not len(refuted):
        return None
    part = refuted[np.argmin(np.bincount(parts)[refuted])]
    return parts == part, int(divisors[part])


def refute_by_remainder(constraints: Constraints, budget: Budget) -> Sliced[Sum | None]:
    halves, other_halves = _equalities(constraints)
    yield from spend(budget, _NUMPY_TICKS * len(constraints.literals))
    if not len(halves):
        return None
    equalities = constraints.only(np.isin(np.arange(len(constraints)), halves))
    is_left = yield from _lacks_own_variable(equalities, budget)
    if not is_left.any() or not (found := _part_with_remainder(equalities.only(is_left))):
        return None
    is_in_part, divisor = found
    sums = (
        Sum(tuple((1, constraints.at_most(index)) for index in side[is_left][is_in_part]), divisor)
        for side in (halves, other_halves)
    )
    return Sum(tuple((1, rounded) for rounded in sums))
