"""Recovery of XORs from their clauses.

An XOR of k variables is 2^(k-1) clauses: any one of them, the base, and its siblings, in which an
even number of its literals is negated. Each clause is tried as a base, and its siblings are looked
up in a hash table until one is missing. A shorter clause that subsumes a sibling serves as well
(Soos and Meel, "BIRD", AAAI 2019). So "exactly one of three" counts as an XOR, which it implies.

Each clause of an XOR that is found follows from the formula by unit propagation.
"""

from ...cdcl.runner import Sliced
from ...literals import variable_of
from ...native import Array, Struct, hot, i32, kernel, routine, u8
from ..budget import Budget, is_slice_over, run_sliced
from ..clause_set import ClauseSet, clause_count, clause_size
from .clause_table import (
    NO_CLAUSE,
    ClauseTable,
    find_clause,
    insert_clause,
    make_room,
    mixed,
    place_of,
)
from .xors import Xors

LONGEST_XOR = 18
LONGEST_WITH_SUBSUMED = 7  # Of a longer XOR, all clauses must be there in full.

_FULL_TALLY = 255
_LOOKUP_TICKS = 3
_FIRST_TWO = 0b11


class XorSearch(Struct):
    """The state of the recovery. A set of a base's literals is a bit mask."""

    table: ClauseTable
    tallies: Array[u8]  # By a hash that siblings share: how many clauses have it.
    is_tried: Array[u8]  # Per clause: whether it was a base, or a sibling of one.
    is_spelling: Array[u8]  # Per clause: whether it is part of an XOR of three or more variables.
    wanted: Array[i32]  # The literals to look up.
    covering: Array[i32]  # For each sibling of the base, the clause that was found.
    cursor: int
    found: Xors
    found_count: int


@hot
def _is_odd(bits: int) -> int:
    for shift in (16, 8, 4, 2, 1):
        bits ^= bits >> shift
    return bits & 1


@hot
def _tally_of(search: XorSearch, clauses: ClauseSet, clause: int) -> int:
    code = negations = 0
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        code = mixed(code, variable_of(clauses.literals[position]))
        negations ^= clauses.literals[position] & 1
    return place_of(mixed(code, negations), len(search.tallies))


@kernel
def _index_clauses(search: XorSearch, clauses: ClauseSet, budget: Budget) -> bool:
    while search.cursor < clause_count(clauses) and not is_slice_over(budget):
        clause, size = search.cursor, clause_size(clauses, search.cursor)
        if size <= LONGEST_XOR:
            insert_clause(search.table, clauses, clause)
        if 3 < size <= LONGEST_XOR:
            tally = _tally_of(search, clauses, clause)
            search.tallies[tally] = min(search.tallies[tally] + 1, _FULL_TALLY)
        search.cursor += 1
        budget.ticks += _LOOKUP_TICKS
    return search.cursor == clause_count(clauses)


@routine
def _find_variant(
    search: XorSearch, clauses: ClauseSet, base: int, negated: int, dropped: int, budget: Budget
) -> int:
    """The clause that is the base with some literals negated and some dropped, or NO_CLAUSE."""
    start, size = clauses.starts[base], 0
    for index in range(clause_size(clauses, base)):
        search.wanted[size] = clauses.literals[start + index] ^ (negated >> index & 1)
        size += ~dropped >> index & 1
    budget.ticks += _LOOKUP_TICKS
    return find_clause(search.table, clauses, search.wanted, size) if size > 1 else NO_CLAUSE


@hot
def _is_promising(search: XorSearch, clauses: ClauseSet, base: int, budget: Budget) -> bool:
    """A quick test, which nearly all other clauses fail."""
    size = clause_size(clauses, base)
    if size == 2:
        return clauses.literals[clauses.starts[base]] & 1 == 0  # Its sibling need not be tried.
    if size == 3:
        # A binary clause with just one of the negated literals would strengthen the base.
        return (
            _find_variant(search, clauses, base, _FIRST_TWO, 0, budget) != NO_CLAUSE
            or _find_variant(search, clauses, base, _FIRST_TWO, ~_FIRST_TWO, budget) != NO_CLAUSE
        )
    if size > LONGEST_XOR:
        return False
    # One binary clause subsumes a quarter of an XOR's clauses, and strengthens half of them.
    quarter = 1 << size - 3
    return search.tallies[_tally_of(search, clauses, base)] >= min(quarter, _FULL_TALLY)


@routine
def _has_all_siblings(search: XorSearch, clauses: ClauseSet, base: int, budget: Budget) -> bool:
    """Fills `covering`. If a sibling was tried before, the XOR is known, or known to be missing."""
    size = clause_size(clauses, base)
    subsets = 1 << size if 2 < size <= LONGEST_WITH_SUBSUMED else 1
    search.covering[0] = base
    for sibling in range(1, 1 << size - 1):
        negated = sibling << 1 | _is_odd(sibling)
        clause = _find_variant(search, clauses, base, negated, 0, budget)
        if clause != NO_CLAUSE:
            if search.is_tried[clause]:
                return False
            search.is_tried[clause] = True
        dropped = 1
        while clause == NO_CLAUSE and dropped < subsets:
            clause = _find_variant(search, clauses, base, negated, dropped, budget)
            dropped += 1
        if clause == NO_CLAUSE:
            return False
        search.covering[sibling] = clause
    return True


@hot
def _record(search: XorSearch, clauses: ClauseSet, base: int) -> None:
    found, size = search.found, clause_size(clauses, base)
    start, is_odd = found.starts[search.found_count], 1
    for index in range(size):
        literal = clauses.literals[clauses.starts[base] + index]
        found.variables[start + index] = variable_of(literal)
        is_odd ^= literal & 1
    found.is_odd[search.found_count] = is_odd
    search.found_count += 1
    found.starts[search.found_count] = start + size
    for sibling in range(1 << size - 1 if size > 2 else 0):
        found.spelling_clauses += 1 - search.is_spelling[search.covering[sibling]]
        search.is_spelling[search.covering[sibling]] = True


@kernel
def _try_bases(search: XorSearch, clauses: ClauseSet, budget: Budget) -> bool:
    while search.cursor < clause_count(clauses) and not is_slice_over(budget):
        base = search.cursor
        if not search.is_tried[base] and _is_promising(search, clauses, base, budget):
            search.is_tried[base] = True
            if _has_all_siblings(search, clauses, base, budget):
                _record(search, clauses, base)
        search.cursor += 1
        budget.ticks += 1
    return search.cursor == clause_count(clauses)


def _new_search(clauses: ClauseSet) -> XorSearch:
    count = len(clauses.starts) - 1
    search = XorSearch(
        tallies=4 * count + 1,
        is_tried=count,
        is_spelling=count,
        wanted=LONGEST_XOR + 1,
        covering=1 << LONGEST_XOR - 1,
    )
    make_room(search.table, count)
    search.found.variables.allocate(len(clauses.literals))
    search.found.starts.allocate(count + 1)
    search.found.is_odd.allocate(count)
    return search


def find_xors(clauses: ClauseSet, budget: Budget) -> Sliced[Xors]:
    """The XORs that the clauses spell, each once."""
    search = _new_search(clauses)
    for step in (_index_clauses, _try_bases):
        search.cursor = 0
        yield from run_sliced(budget, step, search, clauses)
    found, count = search.found, search.found_count
    return Xors(
        variables=found.variables.numpy[: found.starts[count]].copy(),
        starts=found.starts.numpy[: count + 1].copy(),
        is_odd=found.is_odd.numpy[:count].copy(),
        spelling_clauses=found.spelling_clauses,
    )
