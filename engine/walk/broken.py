"""The set of broken clauses, and the choice of one of them.

On a large formula a flip mostly waits for memory: for the clause, then for where its literals
occur, then for those lists. So the choice is drawn some flips early, and each flip
asks for the next link of that chain on behalf of each later one.
"""

from ..chance import RANDOM_BITS, next_seed, random_bits
from ..literals import negate, variable_of
from ..native import hot, prefetch
from .state import BrokenClauses, Walk, WalkFormula

# How many flips before its turn each link is fetched.
_LISTS, _FIRSTS, _LITERALS, _START = range(1, 5)
EARLY_DRAWS = _START


@hot
def draw_below(walk: Walk, bound: int) -> int:
    walk.random = next_seed(walk.random)
    return random_bits(walk.random) * bound >> RANDOM_BITS


@hot
def draw_share(walk: Walk) -> float:
    """A random number from 0 to just below 1."""
    return draw_below(walk, 1 << RANDOM_BITS) * (1 / (1 << RANDOM_BITS))


@hot
def add_broken(broken: BrokenClauses, clause: int) -> None:
    broken.places[clause] = broken.count
    broken.clauses[broken.count] = clause
    broken.count += 1


@hot
def drop_broken(broken: BrokenClauses, clause: int) -> None:
    broken.count -= 1
    last, place = broken.clauses[broken.count], broken.places[clause]
    broken.clauses[place] = last
    broken.places[last] = place


@hot
def _likely_clause(walk: Walk, ahead: int) -> int:
    return walk.broken.clauses[walk.early_draws[(walk.flips + ahead) % EARLY_DRAWS].place]


@hot
def _fetch_list(formula: WalkFormula, literal: int) -> None:
    prefetch(formula.occurrences, formula.firsts[literal])
    prefetch(formula.occurrences, formula.firsts[literal + 1] - 1)


@hot
def _fetch_ahead(walk: Walk, keeps_breaks: bool) -> None:
    formula = walk.formula
    starts, literals = formula.starts, formula.literals
    prefetch(starts, _likely_clause(walk, _START))
    clause = _likely_clause(walk, _LITERALS)
    prefetch(literals, starts[clause])
    prefetch(literals, starts[clause + 1] - 1)
    prefetch(walk.broken.places, clause)
    clause = _likely_clause(walk, _FIRSTS)
    for position in range(starts[clause], starts[clause + 1]):
        prefetch(formula.firsts, literals[position])
        prefetch(walk.flip_counts.by_variable, variable_of(literals[position]))
        if keeps_breaks:
            prefetch(walk.breaks, variable_of(literals[position]))
    if not keeps_breaks:
        clause = _likely_clause(walk, _LISTS)
        for position in range(starts[clause], starts[clause + 1]):
            _fetch_list(formula, negate(literals[position]))
            _fetch_list(formula, literals[position])


@hot
def pick_clause(walk: Walk, keeps_breaks: bool) -> int:
    """Pick uniformly. An early draw stands in only for a place that it could have been."""
    broken = walk.broken
    place = draw_below(walk, broken.count)
    if len(walk.early_draws):
        draw = walk.early_draws[walk.flips % EARLY_DRAWS]
        if place < draw.among and draw.place < broken.count:
            place = draw.place
        draw.place, draw.among = draw_below(walk, broken.count), broken.count
        _fetch_ahead(walk, keeps_breaks)
    return broken.clauses[place]
