"""What holds for the trail, the watches, the tags and the matrix whenever a search pauses.

It is checked only under SATD_CHECK_BOUNDS.
"""

from ..literals import NO_LITERAL, negate, positive, variable_of
from ..native import hot, kernel, routine
from ..native.cache import CHECK_BOUNDS
from .clauses.arena import (
    DELETED,
    FIRST_CLAUSE,
    ONLY_A_REASON,
    WATCHED,
    count_free,
    end_of,
    header_of,
    start_of,
)
from .clauses.watches import DECISION, blocker_of, clause_of, is_short, short_tag
from .matrix.reasons import reason_clause
from .matrix.rows import NO_COLUMN, free_count, has_column, is_broken
from .state import FALSE, TRUE, UNSET, State
from .trail import level_of, reason_of

_VIOLATIONS = (
    "",
    "the trail does not match the values",
    "a literal's reason does not imply it",
    "a clause is not watched by just its first two literals",
    "a binary clause lacks its second watch",
    "propagation has missed a unit or a conflict",
    "a tag is deeper than any that the solver was given",
    "a basic column of the matrix is not in just its own row",
)
_NONE, _TRAIL, _REASON, _WATCH, _MIRROR, _MISSED, _TAG, _BASIC = range(len(_VIOLATIONS))

_MIXER = 0x2545F4914F6CDD1D
_WORDS_PER_TICK = 4  # So many words may be checked for each tick of work.


@hot
def _mixed(first: int, second: int) -> int:
    """A hash of a pair, so that two sets of pairs can be compared by their sums."""
    word = (first * _MIXER + second) * _MIXER
    return word ^ word >> 29


@hot
def _is_valid_tag(state: State, tag: int) -> bool:
    return 0 <= tag <= state.safe_tag


@hot
def _precedes(state: State, false: int, implied: int) -> bool:
    cause, effect = state.assignments[variable_of(false)], state.assignments[variable_of(implied)]
    is_earlier = cause.position < effect.position and cause.level <= effect.level
    return state.values[false] == FALSE and is_earlier


@routine
def _is_implied(state: State, literal: int, reason: int) -> bool:
    if is_short(reason):
        return _precedes(state, blocker_of(reason), literal)
    clause = reason_clause(state, reason)
    others = 0
    for position in range(start_of(clause), end_of(state, clause)):
        others += _precedes(state, state.arena.words[position], literal)
    header = header_of(state, clause)
    is_there = header.life != DELETED or header.searched == ONLY_A_REASON
    return is_there and others == header.size - 1


@routine
def _check_literal(state: State, position: int) -> int:
    literal = state.trail.literals[position]
    level, reason = level_of(state, literal), reason_of(state, literal)
    is_in_place = state.assignments[variable_of(literal)].position == position
    if state.values[literal] != TRUE or not is_in_place or level > state.trail.level:
        return _TRAIL
    if position < state.trail.settled:
        is_unit = level == 0 and is_short(reason) and blocker_of(reason) == NO_LITERAL
        if not is_unit:
            return _REASON
        return _NONE if _is_valid_tag(state, short_tag(reason)) else _TAG
    if reason == DECISION:
        return _NONE if level and state.trail.levels[level].start == position else _TRAIL
    return _NONE if level == 0 or _is_implied(state, literal, reason) else _REASON


@routine
def _check_trail(state: State) -> int:
    trail, assigned = state.trail, 0
    for variable in range(1, state.variables + 1):
        literal = positive(variable)
        if state.values[literal] != -state.values[negate(literal)]:
            return _TRAIL
        assigned += state.values[literal] != UNSET
    if assigned != trail.size or not trail.settled <= trail.propagated <= trail.size:
        return _TRAIL
    for position in range(trail.size):
        violation = _check_literal(state, position)
        if violation != _NONE:
            return violation
    return _NONE


@routine
def _check_clauses(state: State, long_watches: int, is_at_rest: bool) -> int:
    """Check the long clauses, given the sum of the hashes of their watches."""
    clause, violation = FIRST_CLAUSE, _NONE
    while clause < state.arena.size:
        header = header_of(state, clause)
        if header.life != DELETED:
            for position in range(start_of(clause), start_of(clause) + WATCHED):
                long_watches -= _mixed(clause, state.arena.words[position])
            if not _is_valid_tag(state, header.tag):
                return _TAG
            if is_at_rest and 0 <= count_free(state, clause) < WATCHED:
                violation = _MISSED
        clause = end_of(state, clause)
    return _WATCH if long_watches else violation


@routine
def _check_watches(state: State) -> int:
    is_at_rest = state.trail.propagated == state.trail.size
    long_watches = unmirrored = 0
    for literal in range(positive(1), positive(state.variables + 1)):
        row = state.watches.lists[literal]
        for position in range(row.start, row.start + row.size):
            watch = state.watches.pool[position]
            other = blocker_of(watch)
            if not is_short(watch):
                long_watches += _mixed(clause_of(watch), literal)
                continue
            if not _is_valid_tag(state, short_tag(watch)):
                return _TAG
            is_unit = state.values[literal] == FALSE and state.values[other] != TRUE
            if is_unit and is_at_rest:
                return _MISSED
            unmirrored += _mixed(watch, literal) - _mixed(watch ^ other ^ literal, other)
    return _MIRROR if unmirrored else _check_clauses(state, long_watches, is_at_rest)


@routine
def _check_matrix(state: State) -> int:
    matrix = state.matrix
    is_at_rest = matrix.is_settled and state.trail.intact == state.trail.size
    for row in range(len(matrix.rows)):
        basic, free = matrix.rows[row].basic, free_count(matrix, row)
        if is_at_rest and (free == 1 or (free == 0 and is_broken(matrix, row))):
            return _MISSED
        for other in range(len(matrix.rows) if basic != NO_COLUMN else 0):
            if has_column(matrix, other, basic) != (other == row):
                return _BASIC
    return _NONE


def _find_violation(state: State) -> int:
    reasons = state.matrix.reasons
    violation = _check_trail(state)
    state.matrix.reasons = reasons
    if violation == _NONE:
        violation = _check_matrix(state)
    return _check_watches(state) if violation == _NONE else violation


if CHECK_BOUNDS:  # Otherwise nobody needs to compile it.
    _find_violation = kernel(_find_violation)


class Invariants:
    """Checks one solver, at a cost in proportion to its work."""

    _due = 0  # In ticks.

    def check(self, state: State) -> None:
        """Raise AssertionError if one is broken, unless the last check was too recent."""
        if state.counters.ticks < self._due:
            return
        words = state.arena.size + state.watches.used + state.variables
        self._due = state.counters.ticks + words // _WORDS_PER_TICK
        if violation := _find_violation(state):
            raise AssertionError(f"an invariant is broken: {_VIOLATIONS[violation]}")
