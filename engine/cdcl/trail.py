"""The trail: assigning literals, and taking them back."""

from ..literals import negate, sign_of, variable_of
from ..native import first_kernel, hot, prefetch, routine
from .clauses.watches import DECISION, short_tag
from .heuristics.vmtf import offer_again
from .heuristics.vsids import reinsert
from .state import FALSE, TRUE, UNSET, State


@hot
def level_of(state: State, literal: int) -> int:
    return state.assignments[variable_of(literal)].level


@hot
def reason_of(state: State, literal: int) -> int:
    return state.assignments[variable_of(literal)].reason


@hot
def decision_at(state: State, level: int) -> int:
    return state.trail.literals[state.trail.levels[level].start]


@hot
def unit_tag(state: State, literal: int) -> int:
    """The tag of a settled top-level literal."""
    return short_tag(reason_of(state, literal))


@hot
def assign_at(state: State, literal: int, reason: int, level: int) -> None:
    trail = state.trail
    state.values[literal] = TRUE
    state.values[negate(literal)] = FALSE
    assignment = state.assignments[variable_of(literal)]
    assignment.reason = reason
    assignment.level = level
    assignment.position = trail.size
    trail.literals[trail.size] = literal
    trail.size += 1
    prefetch(state.watches.pool, state.watches.lists[negate(literal)].start)


@hot
def assign(state: State, literal: int, reason: int) -> None:
    assign_at(state, literal, reason, state.trail.level)


@hot
def open_level(state: State) -> None:
    trail = state.trail
    trail.level += 1
    trail.levels[trail.level].start = trail.size


@routine
def assume(state: State, literal: int) -> None:
    open_level(state)
    assign(state, literal, DECISION)


@hot
def _unassign(state: State, literal: int) -> None:
    state.values[literal] = UNSET
    state.values[negate(literal)] = UNSET


@hot
def _cut(state: State, level: int) -> None:
    trail = state.trail
    trail.size = trail.propagated = trail.levels[level + 1].start
    trail.intact = min(trail.intact, trail.size)
    trail.level = level


@routine
def _keep_lower(state: State, level: int) -> int:
    """Move the literals up to `level` that lie past its end to the front. Returns their count."""
    trail = state.trail
    start = kept = trail.levels[level + 1].start
    for position in range(start, trail.size):
        literal = trail.literals[position]
        assignment = state.assignments[variable_of(literal)]
        if assignment.level <= level:
            trail.literals[position], trail.literals[kept] = trail.literals[kept], literal
            assignment.position = kept
            kept += 1
    return kept - start


@hot
def _release(state: State, literal: int) -> int:
    _unassign(state, literal)
    state.phases.saved[variable_of(literal)] = sign_of(literal)
    return variable_of(literal)


@routine
def backtrack(state: State, level: int) -> None:
    """Undo the levels above `level`, saving phases. What stays past its end propagates again."""
    trail = state.trail
    if level >= trail.level:
        return
    kept = _keep_lower(state, level) if trail.is_mixed else 0
    first = trail.levels[level + 1].start + kept
    if state.use_vmtf:
        for position in range(first, trail.size):
            offer_again(state.vmtf, _release(state, trail.literals[position]))
    else:
        for position in range(first, trail.size):
            reinsert(state.vsids, _release(state, trail.literals[position]))
    _cut(state, level)
    trail.size += kept
    trail.is_mixed &= level > 0


@routine
def retract(state: State, level: int) -> None:
    """Undo levels that did not come from `decide`, leaving no trace in the phases."""
    trail = state.trail
    if level < trail.level:
        for position in range(trail.levels[level + 1].start, trail.size):
            _unassign(state, trail.literals[position])
        _cut(state, level)


@first_kernel
def backtrack_to_top(state: State) -> None:
    backtrack(state, 0)
