"""Drops the gates that were found twice, and those that only borrow the clauses of others.

Clauses of neighbouring gates often happen to define a variable backwards. But an encoder writes
each clause for one gate. So a gate with a long clause that no other has is genuine. One that has
no such clause and overlaps it is not. Its going may show further gates to be genuine.
"""

from ...chance import scrambled
from ...literals import NO_LITERAL
from ...native import Array, Struct, hot, i32, i64, kernel, routine
from .state import Circuit

_LONG = 3
_MOST_PASSES = 8


class Ownership(Struct):
    """Which gates have which clauses. A clause is known by the slot of its hash."""

    hashes: Array[i64]  # Of clauses and of gates; a power of two of them.
    owners: Array[i32]  # Per slot, as is the next.
    is_taken: Array[bool]  # By a genuine gate.
    slots: Array[i32]  # Those of each gate's clauses. That of a binary one is complemented.
    ends: Array[i32]  # Per gate, where its slots end.
    is_genuine: Array[bool]


@hot
def _slot_of(own: Ownership, key: int) -> int:
    mask = len(own.hashes) - 1
    slot = key >> 32 & mask
    while own.hashes[slot] != 0 and own.hashes[slot] != key:
        slot = slot + 1 & mask
    own.hashes[slot] = key
    return slot


@hot
def slot_at(own: Ownership, index: int) -> int:
    return max(own.slots[index], ~own.slots[index])


@routine
def _drop(circuit: Circuit, own: Ownership, gate: int) -> None:
    circuit.definitions[gate].outputs = 0
    for index in range(own.ends[gate - 1], own.ends[gate]):
        own.owners[slot_at(own, index)] -= 1


@hot
def _register(circuit: Circuit, own: Ownership, gate: int) -> None:
    definition, words = circuit.definitions[gate], circuit.words.words
    end = own.ends[gate - 1]
    gate_key = clause_key = size = 0
    for position in range(definition.clauses, definition.end):
        if words[position] != NO_LITERAL:
            clause_key += scrambled(words[position])
            size += 1
            continue
        slot = _slot_of(own, clause_key)
        own.owners[slot] += 1
        own.slots[end] = slot if size >= _LONG else ~slot
        end += 1
        gate_key += scrambled(clause_key)
        clause_key = size = 0
    own.ends[gate] = end
    slot = _slot_of(own, gate_key)
    if own.is_taken[slot]:
        _drop(circuit, own, gate)
    own.is_taken[slot] = True


@hot
def _take_if_genuine(own: Ownership, gate: int) -> None:
    first, end = own.ends[gate - 1], own.ends[gate]
    for index in range(first, end):
        own.is_genuine[gate] |= own.slots[index] >= 0 and own.owners[own.slots[index]] == 1
    for index in range(first, end if own.is_genuine[gate] else first):
        own.is_taken[slot_at(own, index)] = True


@hot
def _overlaps(own: Ownership, gate: int) -> bool:
    for index in range(own.ends[gate - 1], own.ends[gate]):
        if own.is_taken[slot_at(own, index)]:
            return True
    return False


@hot
def _is_in_doubt(circuit: Circuit, own: Ownership, gate: int) -> bool:
    return circuit.definitions[gate].outputs > 0 and not own.is_genuine[gate]


@kernel
def _drop_overlapping(circuit: Circuit, own: Ownership) -> None:
    for gate in range(1, circuit.count + 1):
        _register(circuit, own, gate)
    for _ in range(_MOST_PASSES):
        for gate in range(1, circuit.count + 1):
            if _is_in_doubt(circuit, own, gate):
                _take_if_genuine(own, gate)
        for gate in range(1, circuit.count + 1):
            if _is_in_doubt(circuit, own, gate) and _overlaps(own, gate):
                _drop(circuit, own, gate)


def drop_false_gates(circuit: Circuit) -> Ownership:
    """Leave them without outputs. Returns what is known of the others."""
    gates = circuit.count + 1
    slots = 1 << (4 * (circuit.clauses + gates) // 3).bit_length()
    own = Ownership(
        hashes=slots,
        owners=slots,
        is_taken=slots,
        slots=circuit.clauses,
        ends=gates,
        is_genuine=gates,
    )
    _drop_overlapping(circuit, own)
    return own
