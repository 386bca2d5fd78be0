"""Copies the clauses of one variable side by side, where the techniques read them."""

from ..cdcl.clauses.database import end_of, header_of, start_of
from ..cdcl.clauses.watches import blocker_of, clause_of, is_short, short_tag
from ..cdcl.state import UNSET, State
from ..literals import negate, positive, variable_of
from ..native import hot, routine
from .lists import is_litter
from .state import MOST_OCCURRENCES, Around, Dense, Entry


@hot
def bit_of(literal: int) -> int:
    return 1 << (variable_of(literal) & 63)


@hot
def is_active(state: State, dense: Dense, variable: int) -> bool:
    return state.values[positive(variable)] == UNSET and not dense.fates[variable].is_gone


@hot
def occurrences_of(dense: Dense, literal: int) -> int:
    """Of its variable."""
    return dense.counts[literal] + dense.counts[negate(literal)]


@hot
def _copy_literal(around: Around, entry: Entry, literal: int) -> None:
    around.literals[around.size] = literal
    around.size += 1
    entry.signature |= bit_of(literal)


@hot
def _copy(state: State, around: Around, pivot: int, watch: int) -> None:
    entry = around.entries[around.count]
    around.count += 1
    entry.watch, entry.pivot, entry.start, entry.signature = watch, pivot, around.size, 0
    entry.is_gate = entry.is_spent = False
    if is_short(watch):
        entry.tag = short_tag(watch)
        _copy_literal(around, entry, blocker_of(watch))
    else:
        clause = clause_of(watch)
        entry.tag = header_of(state, clause).tag
        for position in range(start_of(clause), end_of(state, clause)):
            if state.arena.words[position] != pivot:
                _copy_literal(around, entry, state.arena.words[position])
    entry.size = around.size - entry.start


@routine
def _gather_side(state: State, dense: Dense, literal: int) -> None:
    """It also clears the list of litter."""
    pool, row = state.watches.pool, state.watches.lists[literal]
    write = row.start
    for read in range(row.start, row.start + row.size):
        if not is_litter(state, dense, pool[read]):
            _copy(state, dense.around, literal, pool[read])
            pool[write] = pool[read]
            write += 1
    state.counters.ticks += 1 + row.size
    row.size = write - row.start


@routine
def gather(state: State, dense: Dense, variable: int) -> bool:
    """False for a variable that is not active, or in too many clauses."""
    around, literal = dense.around, positive(variable)
    state.counters.ticks += 1
    if not is_active(state, dense, variable) or occurrences_of(dense, literal) > MOST_OCCURRENCES:
        return False
    around.count = around.size = 0
    _gather_side(state, dense, literal)
    around.middle = around.count
    _gather_side(state, dense, negate(literal))
    return True


@hot
def side_start(around: Around, literal: int) -> int:
    return around.middle if literal & 1 else 0


@hot
def side_end(around: Around, literal: int) -> int:
    return around.count if literal & 1 else around.middle


@hot
def set_marks(dense: Dense, entry: Entry, mark: int) -> None:
    """On an entry's other literals."""
    for position in range(entry.start, entry.start + entry.size):
        dense.marks[dense.around.literals[position]] = mark
