"""Chooses at most one definition for each variable, so that they form no cycle, and sorts them.

Variables are placed from the inputs up, each as soon as a gate of placed ones defines it. Where
peeling has left a cycle, a variable of it has to serve as an input.
"""

import numpy as np

from ...native import Array, Struct, hot, i32, kernel
from .incidence import Incidence
from .overlaps import drop_false_gates
from .peeling import peel
from .state import INPUT, Circuit

# How a variable is defined: the less surely, the sooner it is taken for an input.
_NOT_AT_ALL, _PERHAPS, _SURELY = range(3)


class Ordering(Struct):
    """The state of the topological sort."""

    is_placed: Array[bool]
    waiting: Array[i32]  # Per gate, its variables whose turn has not come.
    guesses: Array[i32]  # The variables, with the likeliest inputs first.
    sure_inputs: int


@hot
def _place(circuit: Circuit, own: Ordering, variable: int, gate: int) -> None:
    if not own.is_placed[variable]:
        own.is_placed[variable] = True
        circuit.signals[variable].definition = gate
        circuit.signals[variable].position = circuit.size
        circuit.definitions[gate].output = variable
        circuit.order[circuit.size] = variable
        circuit.size += 1


@hot
def _place_readers(circuit: Circuit, lists: Incidence, own: Ordering, variable: int) -> None:
    for index in range(lists.firsts[variable], lists.firsts[variable + 1]):
        gate = lists.gates[index]
        own.waiting[gate] -= 1
        definition = circuit.definitions[gate]
        for offset in range(definition.outputs if own.waiting[gate] == 1 else 0):
            _place(circuit, own, circuit.words.words[definition.variables + offset], gate)


@kernel
def _sort(circuit: Circuit, lists: Incidence, own: Ordering) -> None:
    """Place the variables. Whenever no gate is ready, the next guess becomes an input."""
    done = 0
    for index in range(len(own.guesses)):
        _place(circuit, own, own.guesses[index], INPUT)
        while done < circuit.size and index + 1 >= own.sure_inputs:
            _place_readers(circuit, lists, own, circuit.order[done])
            done += 1


def sort_circuit(circuit: Circuit, lists: Incidence) -> None:
    """Fill the circuit's order with the variables of its gates, and give each its definition."""
    owners = drop_false_gates(circuit)
    peel(circuit, lists, owners)
    definitions, words = circuit.definitions.numpy[: circuit.count + 1], circuit.words.words.numpy
    outputs, starts = definitions["outputs"], definitions["variables"]
    defined = np.full(len(circuit.signals), _NOT_AT_ALL, np.int8)
    for offset in range(outputs.max()):
        defined[words[starts[outputs > offset] + offset]] = _PERHAPS
    defined[words[starts[(outputs == 1) & owners.is_genuine.numpy]]] = _SURELY
    degrees = np.diff(lists.firsts.numpy)
    ranked = np.lexsort((-degrees, defined)).astype(np.int32)
    guesses = ranked[degrees[ranked] > 0]
    own = Ordering(is_placed=len(defined), waiting=definitions["clauses"] - starts, guesses=guesses)
    own.sure_inputs = int(np.count_nonzero(defined[guesses] == _NOT_AT_ALL))
    circuit.order.allocate(len(guesses))
    _sort(circuit, lists, own)
