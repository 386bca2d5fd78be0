"""Constraints that are spelt out: at most k of n literals, as a clause for each k + 1 of them.

With k = 1 that is a clique of binary clauses. A constraint grows from one clause. A literal may
join n members if it is in a clause with every k of them, which a count tells, since no clause is
there twice (after Biere, Le Berre, Lonca and Manthey, SAT 2014).
"""

from math import gcd

from ...cdcl.runner import Sliced
from ...literals import NO_LITERAL, negate
from ...native import Array, Struct, hot, i32, kernel, routine
from ..budget import Budget, is_slice_over, run_sliced
from ..clause_set import ClauseSet, clause_count, clause_size, occurrence_count
from .allowance import Allowance, earn
from .constraints import (
    ConstraintBuffer,
    Constraints,
    Mask,
    append_literal,
    close_constraint,
    open_literal,
    room_left,
)

_FIRST_TICKS = 60_000  # And one for each four literals.
_MOST_TICKS_PER_LITERAL = 20
_REWARD = 20  # For each literal of a clause that a constraint takes in.
_SEED_TICKS = 20  # Its literals are anywhere in memory.
_SEVERAL = -1
_GOLDEN_SECTION = 0.618


class SubsetSearch(Struct):
    """The state of the search. Members and candidates are literals as the clauses have them."""

    found: ConstraintBuffer
    allowance: Allowance
    is_encoding: Array[bool]  # Per clause.
    is_member: Array[bool]
    support: Array[i32]  # Per literal, its clauses that are otherwise made of members.
    candidates: Array[i32]  # The literals with support.
    candidate_count: int
    next_candidate: int
    needed: int  # The support with which one may join.
    seed: int  # The clause that grows.
    stride: int  # Seeds are taken from all over the formula, so that the first are a fair sample.
    seeds_left: int


@hot
def _outsider(clauses: ClauseSet, search: SubsetSearch, clause: int) -> int:
    """The clause's one literal that is no member, or else NO_LITERAL or _SEVERAL."""
    outsider = NO_LITERAL
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        if not search.is_member[clauses.literals[position]]:
            if outsider != NO_LITERAL:
                return _SEVERAL
            outsider = clauses.literals[position]
    return outsider


@routine
def _join(clauses: ClauseSet, search: SubsetSearch, literal: int, budget: Budget) -> None:
    width = clause_size(clauses, search.seed)
    search.is_member[literal] = True
    append_literal(search.found, negate(literal))
    budget.ticks += 6 + 2 * occurrence_count(clauses, literal)
    for place in range(clauses.occurrence_starts[literal], clauses.occurrence_starts[literal + 1]):
        clause = clauses.occurrences[place]
        if clause_size(clauses, clause) != width or clause == search.seed:
            continue
        outsider = _outsider(clauses, search, clause)
        if outsider == NO_LITERAL and not search.is_encoding[clause]:
            search.is_encoding[clause] = True
            earn(search.allowance, _REWARD * width)
        elif outsider > NO_LITERAL:
            if not search.support[outsider]:
                search.candidates[search.candidate_count] = outsider
                search.candidate_count += 1
            search.support[outsider] += 1


@hot
def _may_grow(clauses: ClauseSet, search: SubsetSearch, clause: int) -> bool:
    width = clause_size(clauses, clause)
    if room_left(search.found) <= width:
        return False
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        if occurrence_count(clauses, clauses.literals[position]) < width:
            return False
    return True


@hot
def _try_next_seed(clauses: ClauseSet, search: SubsetSearch, budget: Budget) -> None:
    search.seed = (search.seed + search.stride) % clause_count(clauses)
    search.seeds_left -= 1
    budget.ticks += 1
    if search.is_encoding[search.seed]:
        earn(search.allowance, 1)
        return
    budget.ticks += _SEED_TICKS
    if _may_grow(clauses, search, search.seed):
        search.needed = clause_size(clauses, search.seed)
        for position in range(clauses.starts[search.seed], clauses.starts[search.seed + 1]):
            _join(clauses, search, clauses.literals[position], budget)


@hot
def _try_next_candidate(clauses: ClauseSet, search: SubsetSearch, budget: Budget) -> None:
    """One that lacks support now will always lack it."""
    literal = search.candidates[search.next_candidate]
    search.next_candidate += 1
    is_new = not search.is_member[literal] and not search.is_member[negate(literal)]
    if is_new and search.support[literal] == search.needed and room_left(search.found):
        _join(clauses, search, literal, budget)
        bound = clause_size(clauses, search.seed) - 1
        search.needed = search.needed * search.found.size // (search.found.size - bound)


@hot
def _finish(clauses: ClauseSet, search: SubsetSearch) -> None:
    for index in range(search.candidate_count):
        search.support[search.candidates[index]] = 0
    search.candidate_count = search.next_candidate = 0
    for index in range(search.found.size):
        search.is_member[negate(open_literal(search.found, index))] = False
    if search.found.size > clause_size(clauses, search.seed):
        search.is_encoding[search.seed] = True
        close_constraint(search.found, clause_size(clauses, search.seed) - 1)
    search.found.size = 0


@kernel
def _search_subsets(clauses: ClauseSet, search: SubsetSearch, budget: Budget) -> bool:
    while not is_slice_over(budget):
        if search.next_candidate < search.candidate_count:
            _try_next_candidate(clauses, search, budget)
        elif search.found.size:
            _finish(clauses, search)
        elif search.seeds_left and budget.ticks < search.allowance.end:
            _try_next_seed(clauses, search, budget)
        else:
            return True
    return False


def find_spelt_out(
    clauses: ClauseSet, is_encoding: Mask, extra_ticks: int, budget: Budget
) -> Sliced[Constraints]:
    """Grow constraints from the clauses that are in no encoding yet, and mark those taken in."""
    count, size, literals = len(is_encoding), len(clauses.literals), 2 * clauses.variables + 2
    search = SubsetSearch(
        is_encoding=is_encoding, is_member=literals, support=literals, candidates=literals
    )
    search.seeds_left = count
    search.stride = int(_GOLDEN_SECTION * count)
    while gcd(search.stride, count) != 1:
        search.stride += 1
    search.found.make_room(size)
    first = _FIRST_TICKS + size // 4 + extra_ticks
    search.allowance.grant(budget, first, first + _MOST_TICKS_PER_LITERAL * size)
    yield from run_sliced(budget, _search_subsets, clauses, search)
    return search.found.constraints()
