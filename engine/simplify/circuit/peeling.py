"""Settles which way the gates point, by peeling them off from the circuit's outputs.

An XOR does not say which of its variables is the output, and two multiplexers that swap their
inputs read backwards as well. But a variable is an output of what is left once all its remaining
clauses are those of its definition. Gates that overlap a peeled one are dropped.
"""

from ...literals import NO_LITERAL, variable_of
from ...native import Array, Struct, hot, i32, kernel, routine
from .incidence import Incidence
from .overlaps import Ownership, slot_at
from .state import Circuit

_NOWHERE = -1


class PeeledVariable(Struct):
    """Counts of a variable's clauses, among those of all gates."""

    left: i32
    defining: i32  # In the genuine gates that have no other output.
    widest: i32  # In the largest gate that may define it.
    is_waiting: bool


class GatePeeling(Struct):
    """The clauses that are left, and a ring of the variables to look at."""

    variables: Array[PeeledVariable]
    is_left: Array[bool]  # Per clause's slot.
    ring: Array[i32]
    entered: int


@hot
def _enter(own: GatePeeling, variable: int) -> None:
    counts = own.variables[variable]
    if 0 < counts.left <= max(counts.defining, counts.widest) and not counts.is_waiting:
        counts.is_waiting = True
        own.ring[own.entered % len(own.ring)] = variable
        own.entered += 1


@routine
def _set_left(
    circuit: Circuit, owners: Ownership, own: GatePeeling, gate: int, is_left: bool
) -> None:
    """Count a gate's clauses in or out, unless that has happened."""
    definition, words = circuit.definitions[gate], circuit.words.words
    index = owners.ends[gate - 1]
    for position in range(definition.clauses, definition.end):
        if words[position] == NO_LITERAL:
            own.is_left[slot_at(owners, index)] = is_left
            index += 1
        elif own.is_left[slot_at(owners, index)] != is_left:
            own.variables[variable_of(words[position])].left += 1 if is_left else -1


@hot
def _is_whole(owners: Ownership, own: GatePeeling, gate: int) -> bool:
    for index in range(owners.ends[gate - 1], owners.ends[gate]):
        if not own.is_left[slot_at(owners, index)]:
            return False
    return True


@hot
def _count_clauses(circuit: Circuit, owners: Ownership, own: GatePeeling, gate: int) -> None:
    definition = circuit.definitions[gate]
    clauses = owners.ends[gate] - owners.ends[gate - 1]
    _set_left(circuit, owners, own, gate, True)
    for position in range(definition.variables, definition.variables + definition.outputs):
        counts = own.variables[circuit.words.words[position]]
        counts.widest = max(counts.widest, clauses)
        counts.defining += clauses if owners.is_genuine[gate] and definition.outputs == 1 else 0


@hot
def _output_position(circuit: Circuit, gate: int, variable: int) -> int:
    definition = circuit.definitions[gate]
    for position in range(definition.variables, definition.variables + definition.outputs):
        if circuit.words.words[position] == variable:
            return position
    return _NOWHERE


@routine
def _peel_gate(
    circuit: Circuit, owners: Ownership, own: GatePeeling, gate: int, output: int
) -> None:
    """Peel a gate off, with the variable at the position `output` as its only output."""
    definition, words = circuit.definitions[gate], circuit.words.words
    words[output], words[definition.variables] = words[definition.variables], words[output]
    definition.outputs = 1
    owners.is_genuine[gate] = True
    _set_left(circuit, owners, own, gate, False)
    for position in range(definition.variables + 1, definition.clauses):
        _enter(own, words[position])


@hot
def _try_variable(
    circuit: Circuit, lists: Incidence, owners: Ownership, own: GatePeeling, variable: int
) -> None:
    counts = own.variables[variable]
    counts.is_waiting = False
    is_output = counts.left == counts.defining
    for index in range(lists.firsts[variable], lists.firsts[variable + 1]):
        gate = lists.gates[index]
        position = _output_position(circuit, gate, variable)
        if position == _NOWHERE or not _is_whole(owners, own, gate):
            continue
        is_own = owners.is_genuine[gate] and circuit.definitions[gate].outputs == 1
        has_all_left = counts.left == owners.ends[gate] - owners.ends[gate - 1]
        if has_all_left or (is_output and is_own):
            _peel_gate(circuit, owners, own, gate, position)


@kernel
def _peel(circuit: Circuit, lists: Incidence, owners: Ownership, own: GatePeeling) -> None:
    for gate in range(1, circuit.count + 1):
        if circuit.definitions[gate].outputs:
            _count_clauses(circuit, owners, own, gate)
    for variable in range(1, len(own.variables)):
        _enter(own, variable)
    done = 0
    while done < own.entered:
        _try_variable(circuit, lists, owners, own, own.ring[done % len(own.ring)])
        done += 1
    for gate in range(1, circuit.count + 1):
        if not owners.is_genuine[gate] and not _is_whole(owners, own, gate):
            circuit.definitions[gate].outputs = 0


def peel(circuit: Circuit, lists: Incidence, owners: Ownership) -> None:
    slots = len(circuit.signals)
    _peel(
        circuit, lists, owners, GatePeeling(variables=slots, is_left=len(owners.owners), ring=slots)
    )
