"""Congruence closure (Biere and others, 2024): two like gates on the same inputs are equivalent.

A merger rewrites clauses, which puts their variables back on the agenda, so that the gates above
meet in turn. The book of gates keeps those whose inputs are gone; nothing matches them any more.
"""

from ..cdcl.clauses.database import start_draft
from ..cdcl.state import OK, State
from ..literals import negate, positive, variable_of
from ..native import Array, Struct, hot, i32, kernel, overlay, routine
from .agenda import take_next
from .apply import next_step
from .around import gather
from .edits import CLAUSE, LEMMA, begin, put, write_equivalence, write_unit
from .gates import WIDEST_TABLE, Gate, find_and, find_table, rows_of
from .lists import representative
from .state import Dense, Tape

_AND = -1  # In place of a table.
_ROWS = 1 << WIDEST_TABLE
_ALL_ROWS = (1 << _ROWS) - 1
_MIXER = 0x2545F4914F6CDD1D


class Page(Struct):
    """A gate in the book. Its sorted inputs follow it."""

    next: i32  # In its bucket, or 0.
    output: i32
    table: i32
    size: i32


page_at = overlay(Page)

PAGE_WORDS = Page.dtype.itemsize // 4


class Closure(Struct):
    gate: Gate
    book: Tape
    buckets: Array[i32]  # A power of two of them.


@hot
def _swap_columns(table: int, low: int) -> int:
    """The same function, with the inputs `low` and `low + 1` exchanged."""
    rising = rows_of(low) & ~rows_of(low + 1)
    falling, distance = ~rows_of(low) & rows_of(low + 1), 1 << low
    moved = (table & rising) << distance | (table & falling) >> distance
    return table & ~(rising | falling) | moved


@hot
def _normalise(gate: Gate) -> None:
    """Sort the inputs, and make a table false in its first row."""
    inputs = gate.inputs
    for end in range(1, gate.size):
        place = end
        while place and inputs[place - 1] > inputs[place]:
            place -= 1
            inputs[place], inputs[place + 1] = inputs[place + 1], inputs[place]
            gate.table = _swap_columns(gate.table, place) if gate.is_table else _AND
    if not gate.is_table:
        gate.table = _AND
    elif gate.table & 1:
        gate.table, gate.output = gate.table ^ _ALL_ROWS, negate(gate.output)


@hot
def _bucket_of(closure: Closure) -> int:
    gate = closure.gate
    mixed = gate.table
    for index in range(gate.size):
        mixed = (mixed + gate.inputs[index]) * _MIXER
    return mixed >> 32 & (len(closure.buckets) - 1)


@hot
def _is_same(closure: Closure, start: int) -> bool:
    gate, words = closure.gate, closure.book.words
    if page_at(words, start).table != gate.table or page_at(words, start).size != gate.size:
        return False
    for index in range(gate.size):
        if words[start + PAGE_WORDS + index] != gate.inputs[index]:
            return False
    return True


@hot
def _look_up(closure: Closure) -> int:
    """The output of the same gate in the book. A new gate is entered, if there is room."""
    gate, book, bucket = closure.gate, closure.book, _bucket_of(closure)
    start = closure.buckets[bucket]
    while start and not _is_same(closure, start):
        start = page_at(book.words, start).next
    if start:
        return page_at(book.words, start).output
    if book.size + PAGE_WORDS + gate.size <= len(book.words):
        page = page_at(book.words, book.size)
        page.next, closure.buckets[bucket] = closure.buckets[bucket], book.size
        page.output, page.table, page.size = gate.output, gate.table, gate.size
        for index in range(gate.size):
            book.words[book.size + PAGE_WORDS + index] = gate.inputs[index]
        book.size += PAGE_WORDS + gate.size
    return gate.output


@routine
def _write_cases(state: State, dense: Dense, gate: Gate, first: int, second: int) -> None:
    """Lemmas from which (first, second) follows: one for each setting of the first few inputs."""
    for depth in range(gate.size if gate.is_table and state.proof.enabled else 0, 0, -1):
        for row in range(1 << depth):
            edit = begin(dense, LEMMA, state.safe_tag)
            put(dense, edit, first)
            put(dense, edit, second)
            for column in range(depth):
                put(dense, edit, gate.inputs[column] + (row >> column & 1))


@hot
def _equal_output(state: State, dense: Dense, closure: Closure) -> int:
    """A literal that equals the gate's output: an input, another output, or else itself."""
    gate = closure.gate
    for column in range(gate.size):
        if gate.table == rows_of(column) if gate.is_table else gate.size == 1:
            return gate.inputs[column]
    start_draft(state, 0, 0)
    return representative(state, dense, _look_up(closure))


@routine
def _match(state: State, dense: Dense, closure: Closure) -> None:
    gate = closure.gate
    _normalise(gate)
    state.counters.ticks += 2
    output, equal = gate.output, _equal_output(state, dense, closure)
    if equal == output or dense.fates[variable_of(equal)].is_gone:
        return
    if dense.notes[variable_of(equal)].is_frozen and dense.notes[variable_of(output)].is_frozen:
        return  # Neither could go, so they would meet again and again.
    _write_cases(state, dense, gate, negate(output), equal)
    _write_cases(state, dense, gate, output, negate(equal))
    write_equivalence(dense, state.safe_tag, output, equal)
    dense.tally.congruent += 1


@hot
def _note_failed_literal(dense: Dense) -> None:
    """Two binary clauses that differ in the other literal's sign are a gate on no input."""
    around, marks = dense.around, dense.marks
    for marking in range(1, -1, -1):
        for index in range(around.count):
            entry = around.entries[index]
            other = around.literals[entry.start]
            if entry.size == 1:
                partner = marks[negate(other)] - 1
                if marking and partner >= 0 and around.entries[partner].pivot == entry.pivot:
                    write_unit(
                        dense, CLAUSE, max(entry.tag, around.entries[partner].tag), entry.pivot
                    )
                marks[other] = index + 1 if marking else 0


@hot
def _match_gates(state: State, dense: Dense, closure: Closure, variable: int) -> None:
    """Until one of them matches."""
    gate = closure.gate
    _note_failed_literal(dense)
    gate.seed = 0
    for sign in range(2):
        while not dense.edits.size and find_and(state, dense, gate, positive(variable) + sign):
            _match(state, dense, closure)
    gate.seed = 0
    while not dense.edits.size and find_table(state, dense, gate):
        _match(state, dense, closure)


@kernel
def close_congruence(state: State, dense: Dense, closure: Closure) -> int:
    while True:
        status = next_step(state, dense)
        if status != OK or dense.agenda.count == 0:
            return status
        variable = take_next(dense)
        if gather(state, dense, variable):
            _match_gates(state, dense, closure, variable)
