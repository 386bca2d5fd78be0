"""Decisions: first the assumptions, then the first variable of the order in its preferred phase."""

from ...literals import from_dimacs, negate, sign_of, variable_of
from ...native import Array, hot, i8, routine
from ..analysis.analyze_final import analyze_final, mark_literal
from ..clauses.draft import add_to_draft, start_draft
from ..state import ASSUMPTIONS_FAILED, FALSE, OK, SATISFIED, TRUE, UNSET, State
from ..trail import assume, open_level
from .vmtf import newest_free
from .vsids import drop_most_active, most_active


@routine
def next_variable(state: State) -> int:
    """The unassigned variable that is to be decided first. There must be one."""
    if state.use_vmtf:
        return newest_free(state.vmtf, state.values)
    while state.values[2 * most_active(state.vsids)] != UNSET:
        drop_most_active(state.vsids)
    return most_active(state.vsids)


@hot
def _phase_of(state: State, variable: int) -> int:
    phases = state.phases
    if phases.has_forced and phases.forced[variable] != UNSET:
        return phases.forced[variable]
    if phases.use_target and phases.target[variable] != UNSET:
        return phases.target[variable]
    return phases.saved[variable]


@routine
def _decide_assumption(state: State, literal: int) -> int:
    """Open an assumption's level. If it is false, draft the negated assumptions that clash."""
    if state.values[literal] == FALSE:
        start_draft(state, 0, 0)
        add_to_draft(state, negate(literal))
        mark_literal(state, literal)
        analyze_final(state)
        return ASSUMPTIONS_FAILED
    if state.values[literal] == TRUE:
        open_level(state)
    else:
        assume(state, literal)
    return OK


@routine
def decide(state: State) -> int:
    """Open a level. Returns OK, SATISFIED or ASSUMPTIONS_FAILED."""
    if state.trail.level < state.assumptions.count:
        return _decide_assumption(state, state.assumptions.literals[state.trail.level])
    if state.trail.size == state.variables:
        return SATISFIED
    variable = next_variable(state)
    state.counters.decisions += 1
    assume(state, from_dimacs(variable * _phase_of(state, variable)))
    return OK


@routine
def _copy_trail(state: State, phases: Array[i8], size: int) -> None:
    for position in range(state.trail.settled, size):
        literal = state.trail.literals[position]
        phases[variable_of(literal)] = sign_of(literal)


@hot
def note_progress(state: State) -> None:
    """At a conflict, remember the trail below its level, if that is the longest so far."""
    phases = state.phases
    size = state.trail.levels[state.trail.level].start
    if size > phases.target_size:
        phases.target_size = size
        _copy_trail(state, phases.target, size)
    if size > phases.best_size:
        phases.best_size = size
        _copy_trail(state, phases.best, size)
