"""One pass over the circuit, which proves variables equal to others of their class and merges them.

It goes from the inputs upward, as FRAIGs are built (Mishchenko and others, 2005). A counterexample
is simulated with its neighbours, to split the classes. Large windows and counterexamples are paid
from a credit, which each success adds to.
"""

from ...cdcl.state import OK, State
from ...native import Struct, hot, kernel
from ..apply import next_step
from ..state import Workspace
from .comparing import (
    DIFFERENT,
    FIRST_FAR,
    GOES_ON,
    LAST_STAGE,
    PROVED,
    TOO_SMALL,
    WITH_LEADER,
    Comparison,
    begin_stage,
    compare,
)
from .cones import patterns_from_model
from .incidence import Incidence
from .simulation import Simulator, has_settled, simulate, simulate_at_random
from .state import Circuit, is_merged

_TICKS_PER_MERGER = 60_000
_CREDIT_PER_MERGER = 10_000
_CREDIT_PER_CLASS = 4_000


class CircuitPass(Struct):
    """The circuit, and where the pass stands."""

    circuit: Circuit
    lists: Incidence
    simulator: Simulator
    comparison: Comparison
    position: int  # In the circuit's order.
    is_loaded: bool
    far_credit: int  # In ticks.
    undecided: int
    merged_in_circuit: int


@hot
def _go_to(own: CircuitPass, position: int, stage: int) -> None:
    own.position = position
    own.comparison.stage = stage
    own.is_loaded = False


@hot
def _may_widen(own: CircuitPass) -> bool:
    stage = own.comparison.stage + 1
    return stage < FIRST_FAR or (stage <= LAST_STAGE and own.far_credit > 0)


@hot
def _examine(state: State, work: Workspace, own: CircuitPass) -> None:
    """Take a step with the variable at the pass's position."""
    circuit, comparison = own.circuit, own.comparison
    before = state.counters.ticks
    is_far = comparison.stage >= FIRST_FAR
    if not own.is_loaded:
        begin_stage(state, circuit, own.lists, comparison, circuit.order[own.position])
        own.is_loaded = True
    outcome = compare(state, work, circuit, comparison)
    if outcome == PROVED:
        own.merged_in_circuit += 1
        work.end += _TICKS_PER_MERGER
        own.far_credit += _CREDIT_PER_MERGER
        _go_to(own, own.position + 1, WITH_LEADER)
    elif outcome == DIFFERENT and (is_far or own.far_credit > 0):
        patterns_from_model(circuit, comparison.window, own.simulator)
        own.far_credit += _CREDIT_PER_CLASS * simulate(state, circuit, own.simulator)
        _go_to(own, own.position, WITH_LEADER)
    elif outcome == TOO_SMALL and _may_widen(own):
        _go_to(own, own.position, comparison.stage + 1)
    elif outcome != GOES_ON:
        own.undecided += 1
        _go_to(own, own.position + 1, WITH_LEADER)
    if is_far or outcome == DIFFERENT:
        own.far_credit -= state.counters.ticks - before


@kernel
def sweep_circuit(state: State, work: Workspace, own: CircuitPass) -> int:
    """Simulate until the classes settle, and go on to the end. Returns what `next_step` does."""
    circuit = own.circuit
    while True:
        status = next_step(state, work)
        if status != OK or own.position == circuit.size:
            return status
        variable = circuit.order[own.position]
        if not has_settled(own.simulator):
            simulate_at_random(state, circuit, own.simulator)
        elif circuit.signals[variable].leader == variable or is_merged(circuit, variable):
            _go_to(own, own.position + 1, WITH_LEADER)
        else:
            _examine(state, work, own)
