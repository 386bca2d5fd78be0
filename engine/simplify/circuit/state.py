"""A circuit: a copy of the clauses that define some variables by others.

Nothing is sound only because the gates or their order are right. They propose what to prove, and
each proof rests on clauses alone.
"""

import numpy as np

from ...literals import variable_of
from ...native import Array, Struct, hot, i32, i64
from ...words import WordBuffer

INPUT = 0  # In place of a definition.
CONSTANT = 0  # The variable that is always false. So NO_LITERAL is a false literal.

# The room for gates. A clause may be copied for each of its variables.
_GATES_PER_VARIABLE = 8
_COPIES = 6
_SPARE_WORDS = 1000


class Definition(Struct):
    """A gate. In `Circuit.words` lie its variables, and its clauses with NO_LITERAL after each.

    Its first `outputs` variables are each a function of the others. An XOR has several such.
    """

    variables: i32
    clauses: i32
    end: i32
    outputs: i32
    output: i32  # The variable that it defines in the circuit, if any.


class Signal(Struct):
    """A variable of the circuit."""

    definition: i32
    position: i32  # In the circuit's order.
    twin: i32  # The earlier literal that it was merged with, or else its own positive one.
    next_alias: i32  # In a ring of the variables that were merged with each other.
    leader: i32  # The first variable that has agreed with it on all patterns, up to their phases.
    phase: bool  # Its value on the first pattern.


class Circuit(Struct):
    """The gates, and an order in which each variable follows those that define it."""

    definitions: Array[Definition]  # From index 1 on.
    count: int
    words: WordBuffer
    clauses: int  # In those.
    signals: Array[Signal]  # Per variable, as is the next.
    patterns: Array[i64]  # Its values on the latest 64 patterns.
    order: Array[i32]
    size: int


def allocate_circuit(circuit: Circuit, variables: int, words: int) -> None:
    """Make room for the gates of a formula that takes so many words."""
    slots = variables + 1
    circuit.definitions.allocate(_GATES_PER_VARIABLE * slots)
    circuit.words.words.allocate(_COPIES * words + _SPARE_WORDS)
    circuit.patterns.allocate(slots)
    circuit.signals.allocate(slots)
    circuit.signals.numpy["twin"] = 2 * np.arange(slots)
    circuit.signals.numpy["next_alias"] = np.arange(slots)


@hot
def merged_literal(circuit: Circuit, literal: int) -> int:
    """The earliest literal that this one is known to equal."""
    while True:
        twin = circuit.signals[variable_of(literal)].twin ^ (literal & 1)
        if twin == literal:
            return literal
        literal = twin


@hot
def is_merged(circuit: Circuit, variable: int) -> bool:
    return variable_of(circuit.signals[variable].twin) != variable


@hot
def merge(circuit: Circuit, variable: int, twin: int) -> None:
    """Let an earlier literal stand for a variable. Neither is merged yet."""
    lost, kept = circuit.signals[variable], circuit.signals[variable_of(twin)]
    lost.twin = twin
    lost.next_alias, kept.next_alias = kept.next_alias, lost.next_alias
