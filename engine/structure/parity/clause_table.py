"""Finds short clauses by their literals: first in a Bloom filter, and then in a hash table.

A clause's hash is the sum of those of its literals, so that of a similar clause takes an addition.
The filter has all short clauses, in two bytes each, and says no to nearly all others. The table has
only those on the variables that were marked after the filter had said yes.
"""

import numpy as np

from ...cdcl.runner import Sliced
from ...literals import variable_of
from ...native import Array, Struct, hot, i32, i64, kernel, routine, u8
from ..budget import Budget, in_batches
from ..clause_set import ClauseSet, clause_size
from .xors import LONGEST_XOR

NO_CLAUSE = -1

_EMPTY = 0
_CLAUSES_PER_FILTER_WORD = 4
_SLOTS_PER_CLAUSE = 2
_LOW_HALF = (1 << 32) - 1
_MULTIPLIER = 0x5851F42D4C957F2D


class ClauseTable(Struct):
    """The short clauses of a `ClauseSet`."""

    filter: Array[i64]
    is_marked: Array[u8]  # Per variable.
    slots: Array[i32]  # A clause's number plus 1, and in the bits above that a tag from its hash.
    tag_mask: int
    wanted: Array[i32]  # The rising literals of the clause to find.


@hot
def literal_hash(literal: int) -> int:
    product = literal * _MULTIPLIER
    return (product ^ product >> 32 & _LOW_HALF) * _MULTIPLIER


@hot
def _hash_of(literals: Array[i32], start: int, size: int) -> int:
    code = 0
    for position in range(start, start + size):
        code += literal_hash(literals[position])
    return code


@hot
def clause_hash(clauses: ClauseSet, clause: int) -> int:
    return _hash_of(clauses.literals, clauses.starts[clause], clause_size(clauses, clause))


@hot
def _place_of(code: int, places: int) -> int:
    return (code >> 32 & _LOW_HALF) * places >> 32


@hot
def _filter_bits(code: int) -> int:
    return 1 << (code >> 14 & 63) | 1 << (code >> 20 & 63) | 1 << (code >> 26 & 63)


@hot
def may_have(table: ClauseTable, code: int) -> bool:
    """Whether a clause with this hash passes the filter."""
    return _filter_bits(code) & ~table.filter[_place_of(code, len(table.filter))] == 0


@hot
def mark_variables(table: ClauseTable, clauses: ClauseSet, clause: int) -> None:
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        table.is_marked[variable_of(clauses.literals[position])] = True


@kernel
def _fill_filter(table: ClauseTable, clauses: ClauseSet, first: int, last: int) -> int:
    for clause in range(first, last):
        if clause_size(clauses, clause) <= LONGEST_XOR:
            code = clause_hash(clauses, clause)
            table.filter[_place_of(code, len(table.filter))] |= _filter_bits(code)
    return 2 * (last - first)


@hot
def _next_slot(table: ClauseTable, slot: int) -> int:
    return slot + 1 if slot + 1 < len(table.slots) else 0


@hot
def _is_on_marked(table: ClauseTable, clauses: ClauseSet, clause: int) -> bool:
    """By its ends alone, which is enough to keep out most others."""
    start, end = clauses.starts[clause], clauses.starts[clause + 1]
    first, last = variable_of(clauses.literals[start]), variable_of(clauses.literals[end - 1])
    return table.is_marked[first] & table.is_marked[last] != 0 and end - start <= LONGEST_XOR


@kernel
def _fill_slots(table: ClauseTable, clauses: ClauseSet, first: int, last: int) -> int:
    ticks = last - first
    for clause in range(first, last):
        if _is_on_marked(table, clauses, clause):
            code = clause_hash(clauses, clause)
            slot = _place_of(code, len(table.slots))
            while table.slots[slot] != _EMPTY:
                slot = _next_slot(table, slot)
            table.slots[slot] = code & table.tag_mask | clause + 1
            ticks += 6
    return ticks


def filtered(clauses: ClauseSet, budget: Budget) -> Sliced[ClauseTable]:
    """A table with its filter, and no slots yet."""
    count = len(clauses.starts) - 1
    words = count // _CLAUSES_PER_FILTER_WORD + 1
    table = ClauseTable(filter=words, is_marked=clauses.variables + 1, wanted=LONGEST_XOR + 1)
    yield from in_batches(budget, count, _fill_filter, table, clauses)
    return table


def take_in_marked(table: ClauseTable, clauses: ClauseSet, budget: Budget) -> Sliced[None]:
    count = len(clauses.starts) - 1
    marked, starts = np.flatnonzero(table.is_marked.numpy), clauses.occurrence_starts.numpy
    occurrences = int(np.sum(starts[2 * marked + 2] - starts[2 * marked]))
    table.slots.allocate(_SLOTS_PER_CLAUSE * min(count, occurrences // 2) + 1)
    table.tag_mask = _LOW_HALF >> 1 & -1 << count.bit_length()
    yield from in_batches(budget, count, _fill_slots, table, clauses)


@hot
def _is_wanted(table: ClauseTable, clauses: ClauseSet, clause: int, size: int) -> bool:
    if clause_size(clauses, clause) != size:
        return False
    start, index = clauses.starts[clause], 0
    while index < size and clauses.literals[start + index] == table.wanted[index]:
        index += 1
    return index == size


@routine
def find_wanted(table: ClauseTable, clauses: ClauseSet, size: int) -> int:
    """The clause of the first `size` wanted literals, which are marked, or NO_CLAUSE."""
    code = _hash_of(table.wanted, 0, size)
    slot = _place_of(code, len(table.slots))
    while table.slots[slot] != _EMPTY:
        if (table.slots[slot] ^ code) & table.tag_mask == 0:
            clause = (table.slots[slot] & ~table.tag_mask) - 1
            if _is_wanted(table, clauses, clause, size):
                return clause
        slot = _next_slot(table, slot)
    return NO_CLAUSE
