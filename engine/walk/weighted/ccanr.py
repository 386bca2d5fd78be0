"""CCAnr (Cai, Luo and Su, 2015): broken clauses get heavier, and now and then all are smoothed.

A variable may flip back only once one of its clauses has changed in its favour, or for a gain of
more than the mean weight.
"""

from ...literals import variable_of
from ...native import hot, kernel
from ..broken import draw_below
from ..state import Walk
from .scores import NO_VARIABLE, Weighting, add_weight, best_gaining, flip

FIRST_WEIGHT = 1

_HIGHEST_MEAN = 50
_KEPT_SHARE = 0.3  # Of a weight, in smoothing. The mean makes up for the rest.
_FLAT_PART = int((1 - _KEPT_SHARE) * _HIGHEST_MEAN)


@hot
def _weigh_broken(walk: Walk, own: Weighting) -> None:
    for place in range(walk.broken.count):
        add_weight(walk, own, walk.broken.clauses[place], 1)
    if own.total > (_HIGHEST_MEAN + 1) * walk.formula.clauses:
        for clause in range(walk.formula.clauses):
            weight = own.weights[clause]
            add_weight(walk, own, clause, _FLAT_PART + int(_KEPT_SHARE * weight) - weight)


@hot
def _oldest_of_a_broken_clause(walk: Walk, own: Weighting) -> int:
    formula = walk.formula
    clause = walk.broken.clauses[draw_below(walk, walk.broken.count)]
    oldest = variable_of(formula.literals[formula.starts[clause]])
    for position in range(formula.starts[clause] + 1, formula.starts[clause + 1]):
        variable = variable_of(formula.literals[position])
        if own.variables[variable].flipped_at < own.variables[oldest].flipped_at:
            oldest = variable
    return oldest


@kernel
def run_ccanr(walk: Walk, own: Weighting, tick_limit: int) -> None:
    """Flip until the limit or a model."""
    while walk.broken.count and walk.ticks < tick_limit:
        variable = best_gaining(walk, own, own.total // walk.formula.clauses)
        if variable == NO_VARIABLE:
            _weigh_broken(walk, own)
            variable = _oldest_of_a_broken_clause(walk, own)
        flip(walk, own, variable)
