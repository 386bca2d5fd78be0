"""Loads the gates below two variables into the small solver, and turns its model into patterns."""

from ...cdcl.state import TRUE, State
from ...chance import RANDOM_BITS, random_bits
from ...literals import NO_LITERAL, negate, positive
from ...native import hot, routine
from .. import subsolver
from ..state import LONGEST
from ..window import Window, close_window, inner_literal, open_window
from .simulation import Simulator, draw_inputs, random_patterns
from .state import CONSTANT, INPUT, Circuit, Definition, merged_literal

_FALSE = 2  # The constant is the small solver's first variable.
_PATTERNS = 64


@hot
def _load_gate(circuit: Circuit, window: Window, definition: Definition) -> None:
    """Load a gate's clauses over the merged variables. A unit is padded with the constant."""
    sub, words = window.sub, circuit.words.words
    clause = subsolver.begin_clause(sub)
    for position in range(definition.clauses, definition.end):
        if words[position] != NO_LITERAL:
            literal = inner_literal(window, merged_literal(circuit, words[position]))
            subsolver.put_new_literal(sub, clause, literal)
            continue
        if subsolver.size_of(sub, clause) == 1:
            subsolver.put_literal(sub, clause, _FALSE)
        subsolver.end_clause(sub, clause)
        clause = subsolver.begin_clause(sub)


@hot
def open_cones(window: Window) -> None:
    open_window(window)
    inner_literal(window, positive(CONSTANT))
    subsolver.assign_at_top(window.sub, negate(_FALSE))


@routine
def load_cones(state: State, circuit: Circuit, window: Window, most_gates: int) -> bool:
    """Load the gates below the window's variables, breadth first. True if that took them all."""
    sub = window.sub
    done = gates = 0
    most_variables = len(window.outer) - 1 - LONGEST
    while done < sub.variables <= most_variables and gates < most_gates:
        done += 1
        gate = circuit.signals[window.outer[done]].definition
        if gate != INPUT:
            _load_gate(circuit, window, circuit.definitions[gate])
            gates += 1
    close_window(window)
    subsolver.decide_oldest_first(sub)
    for variable in range(1, sub.variables + 1):
        sub.is_negative[variable] = not circuit.patterns[window.outer[variable]] & 1
    state.counters.ticks += sub.size
    return done == sub.variables


@routine
def patterns_from_model(circuit: Circuit, window: Window, simulator: Simulator) -> None:
    """Make the model the first pattern, and each other one differ from it in one of its inputs."""
    sub = window.sub
    draw_inputs(circuit, simulator, 0)
    inputs = window.twins  # They are done with.
    count = 0
    for inner in range(2, sub.variables + 1):
        variable = window.outer[inner]
        if circuit.signals[variable].definition == INPUT:
            circuit.patterns[variable] = -int(sub.values[positive(inner)] == TRUE)
            inputs[count] = variable
            count += 1
    for pattern in range(1, _PATTERNS if count else 0):
        chosen = random_bits(random_patterns(simulator)) * count >> RANDOM_BITS
        circuit.patterns[inputs[chosen]] ^= 1 << pattern
