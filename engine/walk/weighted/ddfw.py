"""DDFW (Ishtaiwi and others, 2005): a broken clause takes weight from a satisfied neighbour.

The amounts are those of TaSSAT (Chowdhury, Codel and Heule, 2024).
"""

from ...native import hot, kernel
from ..broken import draw_below, draw_share
from ..state import Walk
from .scores import NO_VARIABLE, Weighting, add_weight, best_gaining, flip

FIRST_WEIGHT = 1000

_NO_CLAUSE = -1
_RANDOM_SHARE = 0.1  # Of the donors.
_MOST_DRAWS = 50
_FLAT_PART = int(0.175 * FIRST_WEIGHT)
_SHARE_OF_DONOR = 0.075


@hot
def _heaviest_neighbour(walk: Walk, own: Weighting, clause: int) -> int:
    """Among the satisfied clauses that share a literal with this one, and can spare weight."""
    formula = walk.formula
    heaviest, most = _NO_CLAUSE, FIRST_WEIGHT - 1
    for position in range(formula.starts[clause], formula.starts[clause + 1]):
        literal = formula.literals[position]
        first, end = formula.firsts[literal], formula.firsts[literal + 1]
        for index in range(first, end):
            other = formula.occurrences[index]
            if own.weights[other] > most and walk.tallies[other]:
                heaviest, most = other, own.weights[other]
        walk.ticks += 1 + ((end - first) >> 2)
    return heaviest


@hot
def _any_donor(walk: Walk, own: Weighting) -> int:
    for _ in range(_MOST_DRAWS):
        clause = draw_below(walk, walk.formula.clauses)
        walk.ticks += 1
        if own.weights[clause] >= FIRST_WEIGHT and walk.tallies[clause]:
            return clause
    return _NO_CLAUSE


@hot
def _take_weight(walk: Walk, own: Weighting, clause: int) -> None:
    donor = _NO_CLAUSE
    if draw_share(walk) >= _RANDOM_SHARE:
        donor = _heaviest_neighbour(walk, own, clause)
    if donor == _NO_CLAUSE:
        donor = _any_donor(walk, own)
    amount = FIRST_WEIGHT
    if donor != _NO_CLAUSE:
        if own.weights[donor] > FIRST_WEIGHT:
            amount = _FLAT_PART + int(_SHARE_OF_DONOR * own.weights[donor])
        add_weight(walk, own, donor, -amount)
    add_weight(walk, own, clause, amount)


@kernel
def run_ddfw(walk: Walk, own: Weighting, tick_limit: int) -> None:
    """Flip until the limit or a model. No variable is tabu."""
    while walk.broken.count and walk.ticks < tick_limit:
        variable = best_gaining(walk, own, 0)
        if variable != NO_VARIABLE:
            flip(walk, own, variable)
            continue
        for place in range(walk.broken.count):
            _take_weight(walk, own, walk.broken.clauses[place])
