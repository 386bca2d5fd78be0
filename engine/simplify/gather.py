"""Copies the clauses of one variable side by side, where the techniques read them."""

from ..cdcl.clauses.arena import end_of, start_of, tag_of
from ..cdcl.clauses.watches import blocker_of, clause_of, is_short
from ..cdcl.state import UNSET, State
from ..literals import negate, positive, variable_of
from ..native import hot, routine
from .lists import is_stale
from .state import MOST_OCCURRENCES, Gathered, Occurrence, Workspace


@hot
def bit_of(literal: int) -> int:
    return 1 << (variable_of(literal) & 63)


@hot
def is_active(state: State, work: Workspace, variable: int) -> bool:
    return state.values[positive(variable)] == UNSET and not work.fates[variable].is_gone


@hot
def occurrences_of(work: Workspace, literal: int) -> int:
    """The listed clauses of a literal's variable."""
    return work.counts[literal] + work.counts[negate(literal)]


@hot
def _copy_literal(gathered: Gathered, entry: Occurrence, literal: int) -> None:
    gathered.literals[gathered.size] = literal
    gathered.size += 1
    entry.signature |= bit_of(literal)


@hot
def _copy(state: State, gathered: Gathered, pivot: int, watch: int) -> None:
    entry = gathered.entries[gathered.count]
    gathered.count += 1
    entry.watch, entry.pivot = watch, pivot
    entry.start, entry.signature = gathered.size, 0
    entry.is_gate = entry.is_spent = False
    entry.tag = tag_of(state, watch)
    if is_short(watch):
        _copy_literal(gathered, entry, blocker_of(watch))
    else:
        clause = clause_of(watch)
        for position in range(start_of(clause), end_of(state, clause)):
            if state.arena.words[position] != pivot:
                _copy_literal(gathered, entry, state.arena.words[position])
    entry.size = gathered.size - entry.start


@routine
def _gather_side(state: State, work: Workspace, literal: int) -> None:
    """Copy the clauses of one literal, and clear its list of stale entries."""
    pool, row = state.watches.pool, state.watches.lists[literal]
    write = row.start
    for read in range(row.start, row.start + row.size):
        if not is_stale(state, work, pool[read]):
            _copy(state, work.gathered, literal, pool[read])
            pool[write] = pool[read]
            write += 1
    state.counters.ticks += 1 + row.size
    row.size = write - row.start


@routine
def gather(state: State, work: Workspace, variable: int) -> bool:
    """Copy a variable's clauses. False if it is not active, or in too many."""
    gathered, literal = work.gathered, positive(variable)
    state.counters.ticks += 1
    if not is_active(state, work, variable) or occurrences_of(work, literal) > MOST_OCCURRENCES:
        return False
    gathered.count = gathered.size = 0
    _gather_side(state, work, literal)
    gathered.middle = gathered.count
    _gather_side(state, work, negate(literal))
    return True


@hot
def side_start(gathered: Gathered, literal: int) -> int:
    return gathered.middle if literal & 1 else 0


@hot
def side_end(gathered: Gathered, literal: int) -> int:
    return gathered.count if literal & 1 else gathered.middle


@hot
def set_marks(work: Workspace, entry: Occurrence, mark: int) -> None:
    """Mark an entry's literals, all but the pivot."""
    for position in range(entry.start, entry.start + entry.size):
        work.marks[work.gathered.literals[position]] = mark


@hot
def rarest_literal(work: Workspace, entry: Occurrence) -> int:
    literals = work.gathered.literals
    rarest = literals[entry.start]
    for position in range(entry.start, entry.start + entry.size):
        if work.counts[literals[position]] < work.counts[rarest]:
            rarest = literals[position]
    return rarest
