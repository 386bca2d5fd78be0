"""Bounded variable elimination (Eén and Biere, 2005): put the resolvents on a variable in place of
its clauses, if they are not many more.

If some of the clauses form a gate, two others need not be resolved with each other.
"""

from ..cdcl.state import OK, State
from ..literals import NO_LITERAL, negate, positive
from ..native import Struct, hot, kernel, routine
from .agenda import take_best
from .apply import next_step
from .around import gather, occurrences_of, set_marks
from .edits import CLAUSE, ELIMINATION, begin, put, put_others, write_unit
from .gates import Gate, find_and, find_table
from .reconstruct import push_clauses
from .state import LONGEST, SUBSUME, Dense, Entry
from .subsume import subsume_around

_MOST_CLAUSES = 2000


class Elimination(Struct):
    bound: int  # How many more clauses there may be afterwards.
    use_gates: bool
    subsumes: bool
    gate: Gate


@hot
def _find_gate(state: State, dense: Dense, gate: Gate, variable: int) -> bool:
    gate.seed = 0
    for sign in range(2):
        if find_and(state, dense, gate, positive(variable) + sign):
            return True
    gate.seed = 0
    return find_table(state, dense, gate)


@hot
def _resolve(dense: Dense, marked: Entry, other: Entry) -> int:
    """Write the resolvent and return its size, or -1 for a tautology."""
    literals = dense.around.literals
    for position in range(other.start, other.start + other.size):
        if dense.marks[negate(literals[position])]:
            return -1
    edit = begin(dense, CLAUSE, max(marked.tag, other.tag))
    put_others(dense, edit, marked, NO_LITERAL)
    for position in range(other.start, other.start + other.size):
        if not dense.marks[literals[position]]:
            put(dense, edit, literals[position])
    return edit.size


@routine
def _write_resolvents(state: State, dense: Dense, has_gate: bool, most: int) -> bool:
    """False if they are too many or too long."""
    around = dense.around
    for index in range(around.middle):
        first = around.entries[index]
        set_marks(dense, first, 1)
        for other in range(around.middle, around.count):
            if most >= 0 and (first.is_gate or around.entries[other].is_gate or not has_gate):
                size = _resolve(dense, first, around.entries[other])
                most = -1 if size > LONGEST else most - (size > 1)
                most = -1 if 2 * dense.edits.size > len(dense.edits.words) else most
                state.counters.ticks += 1 + ((first.size + around.entries[other].size) >> 3)
        set_marks(dense, first, 0)
        if most < 0:
            return False
    return True


@hot
def _try(state: State, dense: Dense, rules: Elimination, variable: int) -> None:
    around = dense.around
    if rules.subsumes and dense.notes[variable].todo & SUBSUME:
        dense.notes[variable].todo &= ~SUBSUME
        subsume_around(state, dense)
        if dense.edits.size:
            return  # The edits put it back on the agenda.
    has_gate = rules.use_gates and _find_gate(state, dense, rules.gate, variable)
    if not _write_resolvents(state, dense, has_gate, around.count + rules.bound):
        dense.edits.size = 0
        return
    push_clauses(state, dense, positive(variable) + (2 * around.middle > around.count))
    write_unit(dense, ELIMINATION, 0, positive(variable))
    dense.tally.eliminated += 1
    dense.tally.by_gates += has_gate


@kernel
def eliminate(state: State, dense: Dense, rules: Elimination) -> int:
    while True:
        status = next_step(state, dense)
        variable = take_best(state, dense) if status == OK else 0
        if variable == 0:
            return status
        is_free = not dense.notes[variable].is_frozen and not dense.fates[variable].is_pinned
        is_rare = occurrences_of(dense, positive(variable)) <= _MOST_CLAUSES
        if is_free and is_rare and gather(state, dense, variable):
            _try(state, dense, rules, variable)
