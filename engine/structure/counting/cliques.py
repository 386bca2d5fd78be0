"""At-most-one constraints behind auxiliary variables.

The sequential, ladder, commander, product and bitwise encodings all make one literal imply the
negation of each other through binary clauses. So two literals are neighbours if such a path leads
from one to the other's negation, and cliques of neighbours are grown greedily. Only the literals
that something demands take part, which leaves the auxiliary variables out. A binary clause of two
such literals is a demand itself, and no path goes through it.

The long demands are tried as cliques first, since those make equalities.
"""

import numpy as np

from ...cdcl.runner import Sliced
from ...literals import negate, variable_of
from ...native import Array, Struct, hot, i32, kernel, routine, u8
from ..budget import Budget, is_slice_over, run_sliced
from ..clause_set import ClauseSet, clause_size, occurrence_count
from .allowance import Allowance, earn
from .constraints import (
    ConstraintBuffer,
    Constraints,
    Mask,
    append_literal,
    close_constraint,
    room_left,
)

_MOST_CLIQUES = 5  # Of one literal.
_FIRST_TICKS = 100_000
_MOST_TICKS = 100_000_000
_MOST_TICKS_PER_LITERAL = 400
_REWARD = 60  # For each pair in a clique, if its later member is in no other with the seed.


class CliqueSearch(Struct):
    """The state of the search. A literal is in a set if it has the set's latest stamp."""

    found: ConstraintBuffer
    allowance: Allowance
    is_demanded: Array[bool]
    is_counter: Array[bool]  # Per variable, whether it is a counter's own. No path goes there.
    demands: Array[i32]
    next_demand: int
    seeds: Array[i32]
    next_seed: int
    cliques: Array[i32]  # For each literal, _MOST_CLIQUES places.
    clique_counts: Array[u8]
    implied: Array[i32]  # By the last literal that was probed.
    implied_stamps: Array[i32]
    implied_stamp: int
    known_stamps: Array[i32]  # Those that share a clique with the seed.
    known_stamp: int
    candidates: Array[i32]  # The neighbours of all members. The last joins next.
    candidate_count: int


@hot
def _is_open(search: CliqueSearch, false: int, other: int) -> bool:
    """Whether a path may go through the binary clause."""
    is_demand = search.is_demanded[false] and search.is_demanded[other]
    is_past_demands = search.next_demand == len(search.demands)
    return not search.is_counter[variable_of(other)] and not (is_demand and is_past_demands)


@routine
def _probe(clauses: ClauseSet, search: CliqueSearch, literal: int, budget: Budget) -> int:
    """List and stamp what the literal implies through binary clauses. Returns how much that is."""
    search.implied_stamp += 1
    search.implied_stamps[literal] = search.implied_stamp
    search.implied[0] = literal
    head, count = 0, 1
    while head < count:
        false = negate(search.implied[head])
        head += 1
        budget.ticks += 2 + occurrence_count(clauses, false)
        for place in range(clauses.occurrence_starts[false], clauses.occurrence_starts[false + 1]):
            clause = clauses.occurrences[place]
            if clause_size(clauses, clause) == 2:
                start = clauses.starts[clause]
                other = clauses.literals[start] ^ clauses.literals[start + 1] ^ false
                is_new = search.implied_stamps[other] != search.implied_stamp
                if is_new and _is_open(search, false, other):
                    search.implied_stamps[other] = search.implied_stamp
                    search.implied[count] = other
                    count += 1
    return count


@hot
def _stamp_known(search: CliqueSearch, seed: int, budget: Budget) -> None:
    found = search.found
    search.known_stamp += 1
    for index in range(search.clique_counts[seed]):
        clique = search.cliques[_MOST_CLIQUES * seed + index]
        budget.ticks += (found.starts[clique + 1] - found.starts[clique]) >> 2
        for position in range(found.starts[clique], found.starts[clique + 1]):
            search.known_stamps[found.literals[position]] = search.known_stamp


@hot
def _is_known(search: CliqueSearch, literal: int) -> bool:
    return search.known_stamps[literal] == search.known_stamp


@routine
def _list_neighbours(search: CliqueSearch, implied_count: int, is_known: bool) -> None:
    for index in range(1, implied_count):
        literal = negate(search.implied[index])
        is_other = literal != search.implied[0]
        if is_other and search.is_demanded[literal] and _is_known(search, literal) == is_known:
            search.candidates[search.candidate_count] = literal
            search.candidate_count += 1


@hot
def _add_member(search: CliqueSearch, literal: int) -> None:
    append_literal(search.found, literal)
    if search.clique_counts[literal] < _MOST_CLIQUES:
        search.cliques[_MOST_CLIQUES * literal + search.clique_counts[literal]] = search.found.count
        search.clique_counts[literal] += 1


@hot
def _open_clique(clauses: ClauseSet, search: CliqueSearch, seed: int, budget: Budget) -> bool:
    """Start one, if the seed has a neighbour with which it shares none yet."""
    if search.clique_counts[seed] == _MOST_CLIQUES:
        return False
    _stamp_known(search, seed, budget)
    implied_count = _probe(clauses, search, seed, budget)
    _list_neighbours(search, implied_count, True)
    known_count = search.candidate_count
    _list_neighbours(search, implied_count, False)
    if not known_count < search.candidate_count < room_left(search.found):
        search.candidate_count = 0
        return False
    _add_member(search, seed)
    return True


@hot
def _grow_clique(clauses: ClauseSet, search: CliqueSearch, budget: Budget) -> None:
    member = search.candidates[search.candidate_count - 1]
    if not _is_known(search, member):
        earn(search.allowance, _REWARD * search.found.size)
    _add_member(search, member)
    _probe(clauses, search, member, budget)
    kept = 0
    for index in range(search.candidate_count):
        literal = search.candidates[index]
        is_neighbour = search.implied_stamps[negate(literal)] == search.implied_stamp
        if is_neighbour and variable_of(literal) != variable_of(member):
            search.candidates[kept] = literal
            kept += 1
    search.candidate_count = kept
    if not kept:
        close_constraint(search.found, 1)


@hot
def _try_demand(clauses: ClauseSet, search: CliqueSearch, clause: int, budget: Budget) -> None:
    start, end = clauses.starts[clause], clauses.starts[clause + 1]
    for position in range(start, end - 1):
        _probe(clauses, search, clauses.literals[position], budget)
        for later in range(position + 1, end):
            if search.implied_stamps[negate(clauses.literals[later])] != search.implied_stamp:
                return
        earn(search.allowance, _REWARD * (end - position))
        if budget.ticks >= search.allowance.end:
            return
    if end - start <= room_left(search.found):
        for position in range(start, end):
            _add_member(search, clauses.literals[position])
        close_constraint(search.found, 1)


@kernel
def _search_cliques(clauses: ClauseSet, search: CliqueSearch, budget: Budget) -> bool:
    while search.next_seed < len(search.seeds) and budget.ticks < search.allowance.end:
        if is_slice_over(budget):
            return False
        if search.next_demand < len(search.demands):
            _try_demand(clauses, search, search.demands[search.next_demand], budget)
            search.next_demand += 1
        elif search.candidate_count:
            _grow_clique(clauses, search, budget)
        elif not _open_clique(clauses, search, search.seeds[search.next_seed], budget):
            search.next_seed += 1
    return True


def find_cliques(
    clauses: ClauseSet, is_demand: Mask, is_demanded: Mask, is_counter: Mask, budget: Budget
) -> Sliced[Constraints]:
    """At-most-one constraints on the demanded literals. Some may have only two."""
    literals = len(is_demanded)
    seeds = np.flatnonzero(is_demanded).astype(np.int32)
    search = CliqueSearch(
        is_demanded=is_demanded,
        is_counter=is_counter,
        demands=np.flatnonzero(is_demand).astype(np.int32),
        seeds=seeds,
        cliques=_MOST_CLIQUES * literals,
        clique_counts=literals,
        implied=literals,
        implied_stamps=literals,
        known_stamps=literals,
        candidates=literals,
    )
    search.found.make_room((_MOST_CLIQUES + 1) * len(seeds))
    most = min(_MOST_TICKS, _FIRST_TICKS + _MOST_TICKS_PER_LITERAL * len(clauses.literals))
    search.allowance.grant(budget, _FIRST_TICKS, most)
    yield from run_sliced(budget, _search_cliques, clauses, search)
    return search.found.constraints()
