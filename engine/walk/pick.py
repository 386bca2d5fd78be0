"""Which literal of a broken clause to make true. docs/internals/walk.md gives the rules.

A literal's breaks are the clauses that its flip would leave with no true literal.
"""

from ..literals import NO_LITERAL, negate, variable_of
from ..native import hot
from .broken import draw_below, draw_share
from .counts import breaks_of
from .state import ANNEALING_STEPS, Picker, PickRule, Walk

PROBSAT, WALKSAT, WALK, AVERAGE, RANDOM_FLIP = range(5)  # How a variable is picked.
STEADY, GLOBAL, LOCAL = range(3)  # How it anneals.

_TINY = 1e-200


@hot
def _weigh(picker: Picker, rule: PickRule, size: int, least: int) -> float:
    total = 0.0
    for index in range(size):
        total += picker.weights[rule.weights + picker.breaks[index] - least]
        picker.sums[index] = total
    return total


@hot
def _least_breaks(picker: Picker, size: int) -> int:
    least = picker.breaks[0]
    for index in range(1, size):
        least = min(least, picker.breaks[index])
    return least


@hot
def _by_weight(walk: Walk, rule: PickRule, start: int, size: int) -> int:
    picker = walk.picker
    total = _weigh(picker, rule, size, 0)
    if total < _TINY:  # Only exponential weights get there, and a shift keeps their ratios.
        total = _weigh(picker, rule, size, _least_breaks(picker, size))
    threshold = total * draw_share(walk)
    chosen = 0
    for index in range(size - 1):
        chosen += picker.sums[index] <= threshold
    return walk.formula.literals[start + chosen]


@hot
def _list_greedy(walk: Walk, start: int, size: int, breaks: int) -> None:
    picker = walk.picker
    count = 0
    for index in range(size):
        picker.greedy[count] = walk.formula.literals[start + index]
        count += picker.breaks[index] == breaks
    picker.greedy_count = count


@hot
def _any_greedy(walk: Walk) -> int:
    return walk.picker.greedy[draw_below(walk, walk.picker.greedy_count)]


@hot
def _as_walksat(walk: Walk, rule: PickRule, start: int, size: int) -> int:
    least = _least_breaks(walk.picker, size)
    if least and draw_share(walk) < rule.noise:
        return walk.formula.literals[start + draw_below(walk, size)]
    _list_greedy(walk, start, size, least)
    return _any_greedy(walk)


@hot
def _alpha(walk: Walk, rule: PickRule) -> float:
    steps = 0
    if rule.annealing == GLOBAL:
        steps = walk.broken.count
    elif rule.annealing == LOCAL:
        steps = walk.picker.greedy_count
    return walk.picker.alphas[rule.alphas + min(steps, ANNEALING_STEPS)]


@hot
def _flips_of(walk: Walk, literal: int) -> int:
    return walk.flip_counts.by_variable[variable_of(literal)]


@hot
def _greedy_or_other(walk: Walk, rule: PickRule, other: int) -> int:
    greedy = _any_greedy(walk)
    own, others = _flips_of(walk, greedy), _flips_of(walk, other)
    return other if draw_share(walk) * (own + others) < _alpha(walk, rule) * own else greedy


@hot
def _rarely_flipped_greedy(walk: Walk, rule: PickRule) -> int:
    picker, flip_counts = walk.picker, walk.flip_counts
    share = draw_share(walk) if picker.kind == RANDOM_FLIP else 1 / flip_counts.variables
    bound = _alpha(walk, rule) * flip_counts.total * share
    count = 0
    for index in range(picker.greedy_count):
        picker.greedy[count] = literal = picker.greedy[index]
        count += _flips_of(walk, literal) < bound
    picker.greedy_count = count
    return _any_greedy(walk) if count else NO_LITERAL


@hot
def pick_literal(walk: Walk, clause: int, keeps_breaks: bool) -> int:
    formula, picker = walk.formula, walk.picker
    start = formula.starts[clause]
    size = formula.starts[clause + 1] - start
    rule = picker.rules[min(size, len(picker.rules) - 1)]
    for index in range(size):
        true = negate(formula.literals[start + index])
        picker.breaks[index] = breaks_of(walk, true, keeps_breaks)
    if picker.kind == WALKSAT:
        return _as_walksat(walk, rule, start, size)
    weighed = _by_weight(walk, rule, start, size)
    if picker.kind == PROBSAT:
        return weighed
    _list_greedy(walk, start, size, 0)
    if picker.greedy_count == 0:
        return weighed
    if picker.kind == WALK:
        return _greedy_or_other(walk, rule, weighed)
    greedy = _rarely_flipped_greedy(walk, rule)
    return weighed if greedy == NO_LITERAL else greedy
