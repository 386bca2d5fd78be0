"""Congruence closure (Biere and others, 2024): two like gates on the same inputs are equivalent.

A merger rewrites clauses, which puts their variables back on the agenda, so that the gates above
meet in turn. The hash table keeps those whose inputs are gone; nothing matches them any more.
"""

from ..cdcl.clauses.draft import start_draft
from ..cdcl.runner import Sliced
from ..cdcl.state import OK, State
from ..literals import negate, positive, variable_of
from ..native import Array, Struct, hot, i32, kernel, overlay, routine
from ..words import WordBuffer
from .agenda import take_next
from .apply import next_step
from .edits import CLAUSE, LEMMA, begin, put, write_equivalence, write_unit
from .gates import ALL_ROWS, Gate, find_and, find_table, rows_of
from .gather import gather
from .lists import representative
from .state import LONGEST, Workspace
from .technique import RoundTechnique

_AND = -1  # In place of a table.
_MIXER = 0x2545F4914F6CDD1D


class HashedGate(Struct):
    """A gate in the hash table. Its sorted inputs follow it."""

    next: i32  # In its bucket, or 0.
    output: i32
    table: i32
    size: i32


hashed_at = overlay(HashedGate)

_HASHED_WORDS = HashedGate.dtype.itemsize // 4


class Closure(Struct):
    """The gate at hand, and a hash table of those found so far."""

    gate: Gate
    hashed: WordBuffer
    buckets: Array[i32]  # A power of two of them.
    congruent: int


@hot
def _swap_columns(table: int, low: int) -> int:
    """The same function, with the inputs `low` and `low + 1` exchanged."""
    rising = rows_of(low) & ~rows_of(low + 1)
    falling = ~rows_of(low) & rows_of(low + 1)
    distance = 1 << low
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
        gate.table ^= ALL_ROWS
        gate.output = negate(gate.output)


@hot
def _bucket_of(closure: Closure) -> int:
    gate = closure.gate
    mixed = gate.table
    for index in range(gate.size):
        mixed = (mixed + gate.inputs[index]) * _MIXER
    return mixed >> 32 & (len(closure.buckets) - 1)


@hot
def _is_same(closure: Closure, start: int) -> bool:
    gate, words = closure.gate, closure.hashed.words
    if hashed_at(words, start).table != gate.table or hashed_at(words, start).size != gate.size:
        return False
    for index in range(gate.size):
        if words[start + _HASHED_WORDS + index] != gate.inputs[index]:
            return False
    return True


@hot
def _look_up(closure: Closure) -> int:
    """The output of the same gate in the table. A new gate is entered, if there is room."""
    gate, hashed = closure.gate, closure.hashed
    bucket = _bucket_of(closure)
    start = closure.buckets[bucket]
    while start and not _is_same(closure, start):
        start = hashed_at(hashed.words, start).next
    if start:
        return hashed_at(hashed.words, start).output
    if hashed.size + _HASHED_WORDS + gate.size <= len(hashed.words):
        entry = hashed_at(hashed.words, hashed.size)
        entry.next = closure.buckets[bucket]
        closure.buckets[bucket] = hashed.size
        entry.output = gate.output
        entry.table = gate.table
        entry.size = gate.size
        for index in range(gate.size):
            hashed.words[hashed.size + _HASHED_WORDS + index] = gate.inputs[index]
        hashed.size += _HASHED_WORDS + gate.size
    return gate.output


@routine
def _write_cases(state: State, work: Workspace, gate: Gate, first: int, second: int) -> None:
    """Lemmas from which (first, second) follows: one for each setting of the first few inputs."""
    for depth in range(gate.size if gate.is_table and state.proof.enabled else 0, 0, -1):
        for row in range(1 << depth):
            edit = begin(work, LEMMA, state.safe_tag)
            put(work, edit, first)
            put(work, edit, second)
            for column in range(depth):
                put(work, edit, gate.inputs[column] + (row >> column & 1))


@hot
def _equal_output(state: State, work: Workspace, closure: Closure) -> int:
    """A literal that equals the gate's output: an input, another output, or else itself."""
    gate = closure.gate
    for column in range(gate.size):
        if gate.table == rows_of(column) if gate.is_table else gate.size == 1:
            return gate.inputs[column]
    start_draft(state, 0, 0)
    return representative(state, work, _look_up(closure))


@routine
def _match(state: State, work: Workspace, closure: Closure) -> None:
    gate = closure.gate
    _normalise(gate)
    state.counters.ticks += 2
    output = gate.output
    equal = _equal_output(state, work, closure)
    if equal == output or work.fates[variable_of(equal)].is_gone:
        return
    if work.notes[variable_of(equal)].is_frozen and work.notes[variable_of(output)].is_frozen:
        return  # Neither could go, so they would meet again and again.
    _write_cases(state, work, gate, negate(output), equal)
    _write_cases(state, work, gate, output, negate(equal))
    write_equivalence(work, state.safe_tag, output, equal)
    closure.congruent += 1


@hot
def _note_failed_literal(work: Workspace) -> None:
    """Derive a unit from two binary clauses that differ only in the other literal's sign."""
    gathered, marks = work.gathered, work.marks
    for marking in range(1, -1, -1):
        for index in range(gathered.count):
            entry = gathered.entries[index]
            other = gathered.literals[entry.start]
            if entry.size == 1:
                partner = marks[negate(other)] - 1
                if marking and partner >= 0 and gathered.entries[partner].pivot == entry.pivot:
                    tag = max(entry.tag, gathered.entries[partner].tag)
                    write_unit(work, CLAUSE, tag, entry.pivot)
                marks[other] = index + 1 if marking else 0


@hot
def _match_gates(state: State, work: Workspace, closure: Closure, variable: int) -> None:
    """Look the gates of a variable up, until one of them matches."""
    gate = closure.gate
    _note_failed_literal(work)
    gate.seed = 0
    for sign in range(2):
        while not work.edits.size and find_and(state, work, gate, positive(variable) + sign):
            _match(state, work, closure)
    gate.seed = 0
    while not work.edits.size and find_table(state, work, gate):
        _match(state, work, closure)


@kernel
def _close(state: State, work: Workspace, closure: Closure) -> int:
    while True:
        status = next_step(state, work)
        if status != OK or work.agenda.count == 0:
            return status
        variable = take_next(work)
        if gather(state, work, variable):
            _match_gates(state, work, closure, variable)


class Congruence(RoundTechnique):
    """Merges the outputs of equal gates."""

    effort_option = "congruence_effort"
    counted = ("congruent",)

    def run(self, searched: int) -> Sliced[None]:
        if self.grant(searched):
            variables = self.state.variables
            closure = Closure(buckets=2 << variables.bit_length())
            closure.gate.inputs.allocate(LONGEST)
            closure.hashed.words.allocate(min(16 * _HASHED_WORDS * variables + LONGEST, 2**31 - 1))
            closure.hashed.size = 1
            self.retry_all()  # The table is empty.
            yield from self.work_off(_close, closure)
