"""Simulates the circuit on 64 patterns at a time, and splits the classes that they tell apart.

A class is the variables with one leader. At first all are in that of the constant.
"""

from ...cdcl.state import State
from ...chance import next_seed, scrambled
from ...literals import NO_LITERAL, variable_of
from ...native import Array, Struct, hot, i32, routine
from .state import INPUT, Circuit, Definition, is_merged

_ALL_PATTERNS = -1
_STRONGEST_BIAS = 3
_BIASES = 2 * _STRONGEST_BIAS + 1
_FEW_CLASSES = 4
_MOST_AT_RANDOM = 4 * _BIASES


class NewClass(Struct):
    """A new class of this simulation, in a hash table."""

    simulation: i32
    old_leader: i32
    leader: i32


class Simulator(Struct):
    """The source of patterns, and the table of new classes."""

    random: int
    simulations: int
    idle: int  # Random ones in a row that have added few classes.
    splits: Array[NewClass]  # A power of two of them, and more than the variables.


def allocate_simulator(simulator: Simulator, circuit: Circuit) -> None:
    simulator.splits.allocate(2 << circuit.size.bit_length())


@hot
def random_patterns(simulator: Simulator) -> int:
    simulator.random = next_seed(simulator.random)
    upper = simulator.random >> 32
    simulator.random = next_seed(simulator.random)
    return simulator.random ^ upper


@hot
def _patterns_of(circuit: Circuit, literal: int) -> int:
    return circuit.patterns[variable_of(literal)] ^ -(literal & 1)


@hot
def _evaluate(circuit: Circuit, definition: Definition, variable: int) -> int:
    """The patterns on which a gate's output is true: those that break a clause if it is not."""
    words = circuit.words.words
    circuit.patterns[variable] = 0
    broken = satisfied = 0
    for position in range(definition.clauses, definition.end):
        satisfied |= _patterns_of(circuit, words[position])
        at_end = -int(words[position] == NO_LITERAL)
        broken |= ~satisfied & at_end
        satisfied &= ~at_end
    return broken


@hot
def _phased_patterns(circuit: Circuit, variable: int) -> int:
    return circuit.patterns[variable] ^ -int(circuit.signals[variable].phase)


@routine
def _split_off(circuit: Circuit, simulator: Simulator, variable: int) -> bool:
    """Put a variable with those that left its class on the same patterns. True for the first."""
    signal, patterns = circuit.signals[variable], _phased_patterns(circuit, variable)
    slot = scrambled(scrambled(patterns) + signal.leader) >> 32
    while True:
        split = simulator.splits[slot & len(simulator.splits) - 1]
        if split.simulation != simulator.simulations:
            split.simulation = simulator.simulations
            split.old_leader = signal.leader
            split.leader = signal.leader = variable
            return True
        is_sibling = split.old_leader == signal.leader
        if is_sibling and _phased_patterns(circuit, split.leader) == patterns:
            signal.leader = split.leader
            return False
        slot += 1


@routine
def simulate(state: State, circuit: Circuit, simulator: Simulator) -> int:
    """Evaluate the gates on the inputs' patterns. Returns how many classes that adds."""
    simulator.simulations += 1
    new_classes = words = 0
    for index in range(circuit.size):
        variable = circuit.order[index]
        signal = circuit.signals[variable]
        if is_merged(circuit, variable):
            circuit.patterns[variable] = _patterns_of(circuit, signal.twin)
            continue
        if signal.definition != INPUT:
            definition = circuit.definitions[signal.definition]
            circuit.patterns[variable] = _evaluate(circuit, definition, variable)
            words += definition.end - definition.clauses
        if simulator.simulations == 1:
            signal.phase = circuit.patterns[variable] & 1 != 0
        if _phased_patterns(circuit, variable) != _phased_patterns(circuit, signal.leader):
            new_classes += _split_off(circuit, simulator, variable)
    state.counters.ticks += circuit.size + (words >> 3)
    return new_classes


@routine
def draw_inputs(circuit: Circuit, simulator: Simulator, bias: int) -> None:
    """Give the inputs random patterns. Each step of the bias makes one value half as likely."""
    for index in range(circuit.size):
        variable = circuit.order[index]
        if circuit.signals[variable].definition == INPUT:
            patterns = _ALL_PATTERNS
            for _ in range(1 + abs(bias)):
                patterns &= random_patterns(simulator)
            circuit.patterns[variable] = ~patterns if bias > 0 else patterns


@hot
def simulate_at_random(state: State, circuit: Circuit, simulator: Simulator) -> None:
    """Simulate once more, with the next bias. The first time has none."""
    bias = (simulator.simulations + _STRONGEST_BIAS) % _BIASES - _STRONGEST_BIAS
    draw_inputs(circuit, simulator, bias)
    is_idle = simulate(state, circuit, simulator) < _FEW_CLASSES
    simulator.idle = simulator.idle + 1 if is_idle else 0


@hot
def has_settled(simulator: Simulator) -> bool:
    """Whether random patterns have stopped splitting many classes, or have had their turns."""
    return simulator.idle >= _BIASES or simulator.simulations >= _MOST_AT_RANDOM
