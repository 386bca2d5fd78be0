"""XORs that are spelt clause by clause.

An XOR of k variables is 2^(k-1) clauses: any one of them, the base, and its siblings, in which an
even number of its literals is negated. A shorter clause that subsumes a sibling serves as well
(Soos and Meel, "BIRD", AAAI 2019). So "exactly one of three" counts as an XOR, which it implies.
"Exactly one" of more is left out: it is common, and its parity says little about it.
"""

from ...literals import negate
from ...native import Array, Struct, hot, kernel, routine, u8
from ..budget import Budget, is_slice_over
from ..clause_set import ClauseSet, clause_count, clause_size
from .clause_table import (
    NO_CLAUSE,
    ClauseTable,
    clause_hash,
    find_wanted,
    literal_hash,
    mark_variables,
    may_have,
)
from .found import FoundXors, note_spelling, record_xor
from .xors import LONGEST_XOR

LONGEST_WITH_SUBSUMED = 7  # Of a longer XOR, all clauses must be there in full.

_TESTED_SIBLINGS = 3
_LOOKUP_TICKS = 8
_CANDIDATE, _TRIED = 1, 2  # A clause is tried as a base, or as the sibling of one.


class BaseSearch(Struct):
    """The state of the search. A set of a base's literals is a bit mask."""

    states: Array[u8]  # Per clause.
    cursor: int


@hot
def _negated_pair(one: int, other: int) -> int:
    return literal_hash(negate(one)) + literal_hash(negate(other))


@hot
def _may_have_sibling(
    table: ClauseTable, clauses: ClauseSet, base: int, one: int, other: int, may_lack_one: bool
) -> bool:
    """Whether the filter has the sibling that negates these two literals, or just those two."""
    pair = _negated_pair(one, other)
    sibling = clause_hash(clauses, base) - literal_hash(one) - literal_hash(other) + pair
    is_there = may_have(table, sibling) or may_have(table, pair)
    if may_lack_one and not is_there:
        for position in range(clauses.starts[base], clauses.starts[base + 1]):
            literal = clauses.literals[position]
            lacking = literal ^ ((literal == one) | (literal == other))
            is_there |= may_have(table, sibling - literal_hash(lacking))
    return is_there


@hot
def _may_be_base(table: ClauseTable, clauses: ClauseSet, base: int) -> bool:
    """A test on three siblings at most, in the forms that a binary clause can give them."""
    start, size = clauses.starts[base], clause_size(clauses, base)
    one, other = clauses.literals[start], clauses.literals[start + 1]
    if size == 2:  # Of the two clauses, one is enough.
        return may_have(table, _negated_pair(one, other)) and one < negate(one)
    if size > LONGEST_XOR:
        return False
    spare, binaries = clauses.literals[start + size - 1], 0
    for turn in range(_TESTED_SIBLINGS):
        # Ternary clauses are many, so their first test is strict. Another base will pass it.
        may_lack_one = size <= LONGEST_WITH_SUBSUMED and (size > 3 or turn > 0)
        if not _may_have_sibling(table, clauses, base, one, other, may_lack_one):
            return False
        binaries += size > 3 and may_have(table, _negated_pair(one, other))
        one, other, spare = other, spare, one
    return binaries < _TESTED_SIBLINGS


@kernel
def sift_bases(
    search: BaseSearch, table: ClauseTable, clauses: ClauseSet, first: int, last: int
) -> int:
    """Mark the clauses that the filter leaves as candidates, and their variables."""
    for base in range(first, last):
        if _may_be_base(table, clauses, base):
            search.states[base] = _CANDIDATE
            mark_variables(table, clauses, base)
    return 6 * (last - first)


@routine
def _find_variant(
    table: ClauseTable, clauses: ClauseSet, base: int, negated: int, dropped: int, budget: Budget
) -> int:
    """The clause that is the base with some literals negated and some dropped, or NO_CLAUSE."""
    start, size = clauses.starts[base], 0
    for index in range(clause_size(clauses, base)):
        table.wanted[size] = clauses.literals[start + index] ^ (negated >> index & 1)
        size += ~dropped >> index & 1
    budget.ticks += _LOOKUP_TICKS
    return find_wanted(table, clauses, size) if size > 1 else NO_CLAUSE


@hot
def _is_odd(bits: int) -> int:
    for shift in (16, 8, 4, 2, 1):
        bits ^= bits >> shift
    return bits & 1


@hot
def _has_all_siblings(
    search: BaseSearch, table: ClauseTable, clauses: ClauseSet, found: FoundXors, budget: Budget
) -> bool:
    """For the base at the cursor. If a sibling was tried before, so was the whole XOR."""
    base, size = search.cursor, clause_size(clauses, search.cursor)
    subsets = 1 << size if size <= LONGEST_WITH_SUBSUMED else 1
    for sibling in range(1, 1 << size - 1):
        negated = sibling << 1 | _is_odd(sibling)
        clause = _find_variant(table, clauses, base, negated, 0, budget)
        if clause != NO_CLAUSE:
            if search.states[clause] == _TRIED:
                return False
            search.states[clause] = _TRIED
        dropped = 1
        while clause == NO_CLAUSE and dropped < subsets:
            clause = _find_variant(table, clauses, base, negated, dropped, budget)
            dropped += 1
        if clause == NO_CLAUSE:
            return False
        note_spelling(found, clause)
    return True


@kernel
def try_bases(
    search: BaseSearch, table: ClauseTable, clauses: ClauseSet, found: FoundXors, budget: Budget
) -> bool:
    """Record the XORs of those candidates whose siblings are all in the table."""
    while search.cursor < clause_count(clauses) and not is_slice_over(budget):
        base = search.cursor
        if search.states[base] == _CANDIDATE:
            search.states[base] = _TRIED
            found.spelling_count = 0
            note_spelling(found, base)
            if _has_all_siblings(search, table, clauses, found, budget):
                record_xor(
                    found, clauses.literals, clauses.starts[base], clause_size(clauses, base)
                )
        search.cursor += 1
    return search.cursor == clause_count(clauses)
