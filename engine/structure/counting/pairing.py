"""Makes a graph of constraints, by pairing the positions of a literal with those of its negation.

Where a variable is in more than two constraints, each position picks the one that has most to add:
a strong one with many other variables. So the two halves of an equality are never paired, and a
chessboard falls into two graphs, one for each colour's demand on the other.
"""

import numpy as np

from ...cdcl.runner import Sliced
from ...formula import Numbers
from ...literals import negate
from ...native import Array, Struct, hot, i32, kernel, routine
from ..budget import Budget, is_slice_over, run_sliced, spend
from .constraints import Constraints

UNPAIRED = -1

_MOST_CHOICES = 8
_SORTING_TICKS = 12


class Pairing(Struct):
    """Constraints, and the choice of each position."""

    literals: Array[i32]
    starts: Array[i32]
    bounds: Array[i32]
    owners: Array[i32]
    positions: Array[i32]  # For each literal in turn.
    position_starts: Array[i32]
    shared: Array[i32]  # Per constraint, the negations that it has of the current one's literals.
    choices: Array[i32]
    cursor: int


@hot
def _choices_end(pairing: Pairing, literal: int) -> int:
    start, end = pairing.position_starts[literal], pairing.position_starts[literal + 1]
    return min(end, start + _MOST_CHOICES)


@routine
def _count_shared(pairing: Pairing, constraint: int, step: int, budget: Budget) -> None:
    for position in range(pairing.starts[constraint], pairing.starts[constraint + 1]):
        opposite = negate(pairing.literals[position])
        for place in range(pairing.position_starts[opposite], _choices_end(pairing, opposite)):
            pairing.shared[pairing.owners[pairing.positions[place]]] += step
            budget.ticks += 1


@hot
def _size(pairing: Pairing, constraint: int) -> int:
    return pairing.starts[constraint + 1] - pairing.starts[constraint]


@hot
def _worth(pairing: Pairing, constraint: int, other: int) -> float:
    shared = pairing.shared[other]
    apart = (_size(pairing, constraint) - shared) * (_size(pairing, other) - shared)
    return float(apart) * (_size(pairing, other) - pairing.bounds[other])


@hot
def _best_choice(pairing: Pairing, position: int) -> int:
    opposite = negate(pairing.literals[position])
    best, best_worth = UNPAIRED, 0.0
    for place in range(pairing.position_starts[opposite], _choices_end(pairing, opposite)):
        choice = pairing.positions[place]
        worth = _worth(pairing, pairing.owners[position], pairing.owners[choice])
        if worth > best_worth:
            best, best_worth = choice, worth
    return best


@kernel
def _choose_partners(pairing: Pairing, budget: Budget) -> bool:
    while pairing.cursor < len(pairing.bounds):
        if is_slice_over(budget):
            return False
        constraint = pairing.cursor
        pairing.cursor += 1
        _count_shared(pairing, constraint, 1, budget)
        for position in range(pairing.starts[constraint], pairing.starts[constraint + 1]):
            pairing.choices[position] = _best_choice(pairing, position)
        _count_shared(pairing, constraint, -1, budget)
        budget.ticks += 2 * _size(pairing, constraint)
    return True


def paired(constraints: Constraints, budget: Budget) -> Sliced[Numbers]:
    """For each position, the one with which it is paired, or UNPAIRED."""
    literals = constraints.literals
    counts = np.bincount(literals, minlength=(literals.max() | 1) + 1)
    pairing = Pairing(
        literals=literals,
        starts=constraints.starts,
        bounds=constraints.bounds,
        owners=constraints.owners,
        positions=np.argsort(literals, kind="stable").astype(np.int32),
        position_starts=np.append(0, np.cumsum(counts)).astype(np.int32),
        shared=len(constraints),
        choices=len(literals),
    )
    yield from spend(budget, _SORTING_TICKS * len(literals) + len(counts))
    yield from run_sliced(budget, _choose_partners, pairing)
    choices = pairing.choices.numpy
    choices[choices[choices] != np.arange(len(choices))] = UNPAIRED
    return choices
