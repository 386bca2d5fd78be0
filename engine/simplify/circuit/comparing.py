"""Compares one variable with others of its class, in ever larger parts of their cones.

Since all below a pair is merged, a few gates near it mostly prove it. A model of a part only shows
that the part is too small. One of the whole cones is a counterexample.
"""

from ...cdcl.state import State
from ...literals import NO_LITERAL, negate, positive, variable_of
from ...native import Struct, hot, routine
from .. import subsolver
from ..edits import EDIT_WORDS
from ..lists import representative
from ..state import LONGEST, Workspace
from ..subsolver import MODEL, NO_MODEL
from ..window import (
    Window,
    allocate_window,
    conclude,
    drop_false_twins,
    inner_literal,
    outer_literal,
)
from .cones import load_cones, open_cones
from .incidence import Incidence
from .neighbours import Neighbourhood, allocate_neighbourhood, find_neighbours
from .state import CONSTANT, Circuit, merge

# The stages. Each later one has the leader alone, and more gates.
WITH_LEADER, WITH_NEIGHBOURS, FIRST_FAR = range(3)
LAST_STAGE = 4

# How a step ends.
GOES_ON, PROVED, TOO_SMALL, DIFFERENT, TOO_HARD = range(5)

_NEAR_GATES = 16  # For each variable that is compared.
_LOG_GROWTH = 3
_RESTART_CONFLICTS = 100
_MOST_VARIABLES = EDIT_WORDS // 8  # The edits must hold twice the sum of these two.
_LEARNT_WORDS = EDIT_WORDS // 4


class Comparison(Struct):
    """The comparison of one variable at one stage. The window has its twins."""

    window: Window
    neighbourhood: Neighbourhood
    stage: int
    literal: int  # The variable's, in the small solver.
    is_whole: bool
    is_half_proved: bool  # For the last twin.
    conflicts_left: int
    most_conflicts: int


def allocate_comparison(own: Comparison, circuit: Circuit) -> None:
    slots = len(circuit.signals)
    variables = min(slots + LONGEST, _MOST_VARIABLES)
    allocate_window(own.window, slots, variables, 2 * circuit.words.size, _LEARNT_WORDS)
    allocate_neighbourhood(own.neighbourhood, slots)


@routine
def _add_twin(circuit: Circuit, own: Comparison, variable: int, other: int) -> None:
    window = own.window
    is_opposite = circuit.signals[variable].phase != circuit.signals[other].phase
    window.twins[window.twin_count] = inner_literal(window, positive(other) + is_opposite)
    window.twin_count += 1


@routine
def begin_stage(
    state: State, circuit: Circuit, lists: Incidence, own: Comparison, variable: int
) -> None:
    window, near = own.window, own.neighbourhood
    open_cones(window)
    own.literal = inner_literal(window, positive(variable))
    _add_twin(circuit, own, variable, circuit.signals[variable].leader)
    gates = _NEAR_GATES << _LOG_GROWTH * own.stage
    if own.stage == WITH_NEIGHBOURS:
        find_neighbours(state, circuit, lists, near, variable)
        for index in range(near.found_count):
            _add_twin(circuit, own, variable, near.found[index])
        gates += _NEAR_GATES * near.found_count
    own.is_whole = load_cones(state, circuit, window, gates)
    own.is_half_proved = False
    own.conflicts_left = own.most_conflicts


@hot
def _is_frozen(state: State, work: Workspace, literal: int) -> bool:
    return work.notes[variable_of(representative(state, work, literal))].is_frozen


@hot
def _merge(state: State, work: Workspace, circuit: Circuit, own: Comparison, twin: int) -> None:
    """Merge the variable in the formula and in the circuit, or in neither.

    Two frozen ones both stay in the formula's clauses, on which later lemmas must propagate.
    """
    window = own.window
    variable = variable_of(outer_literal(window, own.literal))
    outer = outer_literal(window, twin)
    if variable_of(outer) == CONSTANT:
        conclude(state, work, window, negate(own.literal) ^ outer, NO_LITERAL)
    else:
        conclude(state, work, window, own.literal, twin)
        if _is_frozen(state, work, positive(variable)) and _is_frozen(state, work, outer):
            circuit.signals[variable].leader = variable
            return
    merge(circuit, variable, outer)


@routine
def compare(state: State, work: Workspace, circuit: Circuit, own: Comparison) -> int:
    """Search on for a difference from the last twin, until the next restart."""
    window, sub = own.window, own.window.sub
    twin, sign = window.twins[window.twin_count - 1], int(own.is_half_proved)
    answer = subsolver.solve(sub, own.literal ^ sign, negate(twin) ^ sign, _RESTART_CONFLICTS)
    state.counters.ticks += sub.ticks
    sub.ticks = 0
    if answer == NO_MODEL and own.is_half_proved:
        _merge(state, work, circuit, own, twin)
        return PROVED
    if answer == NO_MODEL:
        own.is_half_proved = True
        return GOES_ON
    if answer != MODEL:
        own.conflicts_left -= _RESTART_CONFLICTS
        return GOES_ON if own.conflicts_left > 0 and subsolver.can_learn(sub) else TOO_HARD
    if own.is_whole:
        return DIFFERENT
    own.is_half_proved = False
    drop_false_twins(window, own.literal)
    return GOES_ON if window.twin_count else TOO_SMALL
