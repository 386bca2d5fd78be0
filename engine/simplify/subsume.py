"""Subsumption and strengthening, among the clauses of one variable at a time.

A clause subsumes one that has all its literals. If just one of them is negated there, that one
goes. Both clauses hold the first one's rarest variable, so it is tried only under that variable.
"""

from ..cdcl.state import OK, State
from ..literals import NO_LITERAL, negate
from ..native import hot, kernel, routine
from .agenda import take_next
from .apply import next_step
from .around import gather, occurrences_of, set_marks
from .edits import CLAUSE, begin, put, put_others, write_removal
from .state import Dense, Entry

_UNRELATED = -1
_FEW = 32  # Among so few clauses, all pairs are tried.


@hot
def _has_rarer_variable(dense: Dense, entry: Entry) -> bool:
    around = dense.around
    for position in range(entry.start, entry.start + entry.size):
        if occurrences_of(dense, around.literals[position]) < around.count:
            return True
    return False


@hot
def _clash(dense: Dense, small: Entry, large: Entry) -> int:
    """The literal that `large` can lose, NO_LITERAL if it is subsumed, or else _UNRELATED."""
    clash = NO_LITERAL if small.pivot == large.pivot else large.pivot
    missing = small.size
    for position in range(large.start, large.start + large.size):
        literal = dense.around.literals[position]
        if dense.marks[negate(literal)]:
            if clash != NO_LITERAL:
                return _UNRELATED
            clash = literal
        missing -= dense.marks[literal] | dense.marks[negate(literal)]
    return _UNRELATED if missing else clash


@routine
def _replace(dense: Dense, small: Entry, large: Entry, clash: int) -> None:
    if clash == NO_LITERAL:
        dense.tally.subsumed += 1
    else:
        edit = begin(dense, CLAUSE, max(small.tag, large.tag))
        if clash != large.pivot:
            put(dense, edit, large.pivot)
        put_others(dense, edit, large, clash)
        dense.tally.strengthened += 1
    write_removal(dense, large.pivot, large.watch)
    large.is_spent = True


@hot
def _try_with(dense: Dense, index: int) -> None:
    around = dense.around
    small = around.entries[index]
    set_marks(dense, small, 1)
    for other in range(around.count):
        large = around.entries[other]
        if small.signature & ~large.signature or large.is_spent or other == index:
            continue
        clash = _clash(dense, small, large)
        if clash != _UNRELATED:
            _replace(dense, small, large, clash)
    set_marks(dense, small, 0)


@routine
def subsume_around(state: State, dense: Dense) -> None:
    around = dense.around
    for index in range(around.count):
        entry = around.entries[index]
        if not entry.is_spent and (around.count <= _FEW or not _has_rarer_variable(dense, entry)):
            _try_with(dense, index)
            state.counters.ticks += 1 + (around.count >> 4)


@kernel
def subsume(state: State, dense: Dense) -> int:
    while True:
        status = next_step(state, dense)
        if status != OK or dense.agenda.count == 0:
            return status
        if gather(state, dense, take_next(dense)):
            subsume_around(state, dense)
