"""Collects the XORs that recovery finds, and counts the clauses that spell them."""

from ...literals import variable_of
from ...native import Array, Struct, hot, i32, routine, u8
from ..clause_set import ClauseSet
from .xors import LONGEST_XOR, Xors


class FoundXors(Struct):
    """XORs with room for more, and the clauses that were found for the next one."""

    xors: Xors
    count: int
    is_spelling: Array[u8]  # Per clause: whether it is part of an XOR of three or more variables.
    spelling: Array[i32]
    spelling_count: int


def room_for_xors(clauses: ClauseSet) -> FoundXors:
    """A clause is the base of one XOR at most, and a literal the start of four sets of gates."""
    count = len(clauses.starts) - 1
    most_of_gates = 4 * 2 * clauses.variables
    found = FoundXors(is_spelling=count, spelling=1 << LONGEST_XOR - 1)
    found.xors.variables.allocate(len(clauses.literals) + 3 * most_of_gates)
    found.xors.starts.allocate(count + most_of_gates + 1)
    found.xors.is_odd.allocate(count + most_of_gates)
    return found


def without_room(found: FoundXors) -> Xors:
    xors, count = found.xors, found.count
    return Xors(
        variables=xors.variables.numpy[: xors.starts[count]].copy(),
        starts=xors.starts.numpy[: count + 1].copy(),
        is_odd=xors.is_odd.numpy[:count].copy(),
        spelling_clauses=xors.spelling_clauses,
    )


@hot
def note_spelling(found: FoundXors, clause: int) -> None:
    found.spelling[found.spelling_count] = clause
    found.spelling_count += 1


@routine
def record_xor(found: FoundXors, literals: Array[i32], start: int, size: int) -> None:
    """Add the XOR of which these rising literals are one clause."""
    xors, is_odd = found.xors, 1
    end = xors.starts[found.count]
    for index in range(size):
        xors.variables[end + index] = variable_of(literals[start + index])
        is_odd ^= literals[start + index] & 1
    xors.is_odd[found.count] = is_odd
    found.count += 1
    xors.starts[found.count] = end + size
    for index in range(found.spelling_count if size > 2 else 0):
        xors.spelling_clauses += 1 - found.is_spelling[found.spelling[index]]
        found.is_spelling[found.spelling[index]] = True
