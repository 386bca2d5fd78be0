"""XORs that are spelt as three AND gates, as in an and-inverter graph.

    neither = -a & -b        both = a & b        output = -neither & -both

So the output is a + b. If it was fixed to false, the top gate is just `neither | both`, and says
that a + b is 0. One of the inner gates must have no other use. The search starts from that one,
which is known by how often it occurs, and calls it `neither`.
"""

from ...literals import NO_LITERAL, negate, variable_of
from ...native import Struct, hot, kernel, routine
from ..clause_set import ClauseSet, clause_size, occurrence_count
from .clause_table import (
    NO_CLAUSE,
    ClauseTable,
    find_wanted,
    literal_hash,
    mark_variables,
    may_have,
)
from .found import FoundXors, note_spelling, record_xor

_TICKS_TO_SIFT, _TICKS_TO_LOOK_UP = 4, 60


class ThreeGates(Struct):
    """What may be such an XOR: two clauses, and the literals that they have."""

    inner: int  # The long clause of `neither`.
    top: int  # That of the top gate.
    a: int
    b: int
    neither: int
    both: int
    output: int  # Or NO_LITERAL.


@hot
def _has_one_use(clauses: ClauseSet, gate: int) -> bool:
    """Whether the literal occurs as often as an AND gate whose negation goes into one other."""
    return (
        occurrence_count(clauses, gate) == 2 and 2 <= occurrence_count(clauses, negate(gate)) <= 3
    )


@routine
def _other_literal(clauses: ClauseSet, clause: int, one: int, other: int) -> int:
    """The first that is neither of these, or NO_LITERAL."""
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        literal = clauses.literals[position]
        if (literal != one) & (literal != other):
            return literal
    return NO_LITERAL


@routine
def _want(table: ClauseTable, one: int, other: int, third: int) -> int:
    """Sort the literals of a clause, whose third may be NO_LITERAL. Returns its size."""
    low, high = min(one, other), max(one, other)
    if third == NO_LITERAL:
        table.wanted[0], table.wanted[1] = low, high
        return 2
    table.wanted[0], table.wanted[2] = min(low, third), max(high, third)
    table.wanted[1] = max(low, min(high, third))
    return 3


@routine
def _has_clause(
    table: ClauseTable, clauses: ClauseSet, found: FoundXors, one: int, other: int, third: int
) -> bool:
    clause = find_wanted(table, clauses, _want(table, one, other, third))
    note_spelling(found, clause)
    return clause != NO_CLAUSE


@routine
def _are_exclusive(
    table: ClauseTable, clauses: ClauseSet, found: FoundXors, one: int, other: int
) -> bool:
    return _has_clause(table, clauses, found, negate(one), negate(other), NO_LITERAL)


@hot
def _are_gates(gates: ThreeGates, table: ClauseTable, clauses: ClauseSet, found: FoundXors) -> bool:
    """Whether the clauses are there that the literals were not read from."""
    a, b, output = gates.a, gates.b, gates.output
    are_there = _has_clause(table, clauses, found, gates.both, negate(a), negate(b))
    for literal in (a, b):
        are_there &= _are_exclusive(table, clauses, found, gates.both, negate(literal))
        are_there &= _are_exclusive(table, clauses, found, gates.neither, literal)
    if output != NO_LITERAL:
        are_there &= _are_exclusive(table, clauses, found, output, gates.neither)
        are_there &= _are_exclusive(table, clauses, found, output, gates.both)
    is_input = (variable_of(output) == variable_of(a)) | (variable_of(output) == variable_of(b))
    return are_there and not is_input


@hot
def _read_literals(gates: ThreeGates, clauses: ClauseSet) -> bool:
    """Read them from the two clauses, if those have the right sizes."""
    inner, top = gates.inner, gates.top
    if clause_size(clauses, inner) != 3 or clause_size(clauses, top) > 3:
        return False
    gates.a = _other_literal(clauses, inner, gates.neither, NO_LITERAL)
    gates.b = _other_literal(clauses, inner, gates.neither, gates.a)
    gates.both = _other_literal(clauses, top, gates.neither, NO_LITERAL)
    gates.output = _other_literal(clauses, top, gates.neither, gates.both)
    return True


@routine
def _try(gates: ThreeGates, table: ClauseTable, clauses: ClauseSet, found: FoundXors) -> int:
    """Record their XOR, or just mark its variables while the table has no slots. Returns ticks."""
    inputs = literal_hash(negate(gates.a)) + literal_hash(negate(gates.b))
    if gates.both == NO_LITERAL or not may_have(table, inputs + literal_hash(gates.both)):
        return _TICKS_TO_SIFT
    if not len(table.slots):
        mark_variables(table, clauses, gates.inner)
        mark_variables(table, clauses, gates.top)
        return _TICKS_TO_SIFT
    if gates.both < gates.neither and _has_one_use(clauses, gates.both):
        return _TICKS_TO_SIFT  # It was found from there.
    found.spelling_count = 0
    note_spelling(found, gates.inner)
    note_spelling(found, gates.top)
    if _are_gates(gates, table, clauses, found):
        size = _want(table, negate(gates.a), gates.b, gates.output)
        record_xor(found, table.wanted, 0, size)
    return _TICKS_TO_LOOK_UP


@kernel
def try_gates(
    gates: ThreeGates,
    table: ClauseTable,
    clauses: ClauseSet,
    found: FoundXors,
    first: int,
    last: int,
) -> int:
    """Take each of these literals for `neither`, with its clauses and literals in each order."""
    ticks = last - first
    for neither in range(first, last):
        gates.neither, start = neither, clauses.occurrence_starts[neither]
        for turn in range(2 if _has_one_use(clauses, neither) else 0):
            gates.inner = clauses.occurrences[start + turn]
            gates.top = clauses.occurrences[start + 1 - turn]
            if _read_literals(gates, clauses):
                ticks += _try(gates, table, clauses, found)
                gates.both, gates.output = gates.output, gates.both
                ticks += _try(gates, table, clauses, found)
    return ticks
