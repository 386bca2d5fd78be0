"""A hash table that finds a short clause by its literals.

It probes linearly. The bits of a slot that the clause's number leaves free hold more of the hash,
so a search for a missing clause seldom reads anything but the table.
"""

from ...native import Array, Struct, hot, i32
from ..clause_set import ClauseSet, clause_size

NO_CLAUSE = -1

_EMPTY = 0
_SLOTS_PER_CLAUSE = 2
_SLOT_BITS = (1 << 31) - 1
_MULTIPLIER = 0x5851F42D4C957F2D


class ClauseTable(Struct):
    """Some clauses of a `ClauseSet`."""

    slots: Array[i32]  # A clause's number plus 1, and above that a tag.
    tag_mask: int


def make_room(table: ClauseTable, clause_count: int) -> None:
    table.slots.allocate(_SLOTS_PER_CLAUSE * clause_count + 1)
    table.tag_mask = _SLOT_BITS & -1 << clause_count.bit_length()


@hot
def mixed(code: int, number: int) -> int:
    """The hash of a sequence that has the hash `code`, once the number is appended."""
    product = (code + number) * _MULTIPLIER
    return product ^ (product >> 32 & _SLOT_BITS)


@hot
def place_of(code: int, places: int) -> int:
    return (code >> 33 & _SLOT_BITS) * places >> 31


@hot
def _hash_of(literals: Array[i32], start: int, size: int) -> int:
    code = 0
    for position in range(start, start + size):
        code = mixed(code, literals[position])
    return code


@hot
def _next_slot(table: ClauseTable, slot: int) -> int:
    return slot + 1 if slot + 1 < len(table.slots) else 0


@hot
def insert_clause(table: ClauseTable, clauses: ClauseSet, clause: int) -> None:
    code = _hash_of(clauses.literals, clauses.starts[clause], clause_size(clauses, clause))
    slot = place_of(code, len(table.slots))
    while table.slots[slot] != _EMPTY:
        slot = _next_slot(table, slot)
    table.slots[slot] = code & table.tag_mask | clause + 1


@hot
def _is_clause(clauses: ClauseSet, clause: int, literals: Array[i32], size: int) -> bool:
    if clause_size(clauses, clause) != size:
        return False
    start, index = clauses.starts[clause], 0
    while index < size and clauses.literals[start + index] == literals[index]:
        index += 1
    return index == size


@hot
def find_clause(table: ClauseTable, clauses: ClauseSet, literals: Array[i32], size: int) -> int:
    """The clause of the first `size` of these rising literals, or NO_CLAUSE."""
    code = _hash_of(literals, 0, size)
    slot = place_of(code, len(table.slots))
    while table.slots[slot] != _EMPTY:
        if (table.slots[slot] ^ code) & table.tag_mask == 0:
            clause = (table.slots[slot] & ~table.tag_mask) - 1
            if _is_clause(clauses, clause, literals, size):
                return clause
        slot = _next_slot(table, slot)
    return NO_CLAUSE
