"""The weights of the clauses, and what each variable's flip would gain in weight."""

from ...literals import negate, positive, sign_of, variable_of
from ...native import Array, Struct, hot, i32, i64, kernel, routine
from ..broken import add_broken, draw_below, drop_broken
from ..counts import shift_tallies
from ..flip import note_flip
from ..state import COUNT_MASK, VARIABLE_SHIFT, Walk

NO_VARIABLE = 0

_MOST_COMPARED = 64


class ScoredVariable(Struct):
    """What is known of a variable's flip."""

    score: i64  # The weight that it would mend, less the weight that it would break.
    flipped_at: i64
    is_listed: bool
    is_tabu: bool  # Its score has not risen since its last flip.


class Weighting(Struct):
    """The weights of a walk that keeps tallies."""

    weights: Array[i64]  # Per clause.
    total: int
    variables: Array[ScoredVariable]
    gaining: Array[i32]  # All variables with a positive score, and some that have lost it.
    gaining_count: int


@hot
def _raise_score(own: Weighting, variable: int, amount: int) -> None:
    """Raise a score and list the variable, without a branch."""
    scored = own.variables[variable]
    scored.score += amount
    is_new = (scored.score > 0) & (not scored.is_listed)
    own.gaining[own.gaining_count] = variable
    own.gaining_count += is_new
    scored.is_listed |= is_new


@routine
def add_weight(walk: Walk, own: Weighting, clause: int, amount: int) -> None:
    """Change a clause's weight, and the scores that it counts in."""
    formula, tally = walk.formula, walk.tallies[clause]
    own.weights[clause] += amount
    own.total += amount
    walk.ticks += 1
    if tally & COUNT_MASK == 1:
        _raise_score(own, tally >> VARIABLE_SHIFT, -amount)
    elif tally == 0:
        for position in range(formula.starts[clause], formula.starts[clause + 1]):
            _raise_score(own, variable_of(formula.literals[position]), amount)


@kernel
def add_to_weights(walk: Walk, own: Weighting, amount: int, first: int, end: int) -> None:
    for clause in range(first, end):
        add_weight(walk, own, clause, amount)


@hot
def _count_true(walk: Walk, own: Weighting, literal: int) -> None:
    formula = walk.formula
    for index in range(shift_tallies(walk, literal, 1)):
        clause = walk.touched[index]
        weight = own.weights[clause]
        relieved = walk.tallies[clause] >> VARIABLE_SHIFT ^ variable_of(literal)
        walk.ticks += 1
        if relieved:
            _raise_score(own, relieved, weight)
            own.variables[relieved].is_tabu = False
            continue
        drop_broken(walk.broken, clause)
        for position in range(formula.starts[clause], formula.starts[clause + 1]):
            own.variables[variable_of(formula.literals[position])].score -= weight


@hot
def _count_false(walk: Walk, own: Weighting, literal: int) -> None:
    formula = walk.formula
    for index in range(shift_tallies(walk, literal, -1)):
        clause = walk.touched[index]
        weight = own.weights[clause]
        critical = walk.tallies[clause] >> VARIABLE_SHIFT
        walk.ticks += 1
        if critical:
            own.variables[critical].score -= weight
            continue
        add_broken(walk.broken, clause)
        for position in range(formula.starts[clause], formula.starts[clause + 1]):
            variable = variable_of(formula.literals[position])
            _raise_score(own, variable, weight)
            own.variables[variable].is_tabu = False


@routine
def flip(walk: Walk, own: Weighting, variable: int) -> None:
    scored = own.variables[variable]
    score = scored.score
    literal = positive(variable) + (walk.values[variable] > 0)
    walk.values[variable] = sign_of(literal)
    _count_true(walk, own, literal)
    _count_false(walk, own, negate(literal))
    scored.score = 0
    _raise_score(own, variable, -score)
    note_flip(walk, variable)
    scored.flipped_at = walk.flips
    scored.is_tabu = True


@hot
def _is_better(first: ScoredVariable, second: ScoredVariable) -> bool:
    if first.score != second.score:
        return first.score > second.score
    return first.flipped_at < second.flipped_at


@routine
def best_gaining(walk: Walk, own: Weighting, tabu_score: int) -> int:
    """The variable with the best positive score, if any; the oldest among equals.

    A tabu one must score above `tabu_score`. Of a long list, only a stretch is compared.
    """
    best = NO_VARIABLE
    is_long = own.gaining_count > _MOST_COMPARED
    place = draw_below(walk, own.gaining_count - _MOST_COMPARED) if is_long else 0
    end = place + _MOST_COMPARED
    while place < min(end, own.gaining_count):
        variable = own.gaining[place]
        scored = own.variables[variable]
        if scored.score <= 0:
            scored.is_listed = False
            own.gaining_count -= 1
            own.gaining[place] = own.gaining[own.gaining_count]
            continue
        place += 1
        is_allowed = not scored.is_tabu or scored.score > tabu_score
        if is_allowed and _is_better(scored, own.variables[best]):
            best = variable
    walk.ticks += 2 + (min(own.gaining_count, _MOST_COMPARED) >> 1)
    return best
