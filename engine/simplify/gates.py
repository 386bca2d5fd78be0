"""Finds gates among the gathered clauses: those that make their variable a function of others.

An AND of any width is found by its shape. Any other function of up to four inputs, such as XOR,
if-then-else or majority, is found by its truth table: bit r is its value where input i has the
value of bit i of r.
"""

from ..cdcl.state import State
from ..literals import negate, variable_of
from ..native import Array, Struct, hot, i32, routine
from .gather import side_end, side_start
from .state import Occurrence, Workspace

_WIDEST_TABLE = 4
ALL_ROWS = 0xFFFF
_COLUMNS = 0xFF00_F0F0_CCCC_AAAA - (1 << 64)  # For each input, the rows where it is true.
_MOST_CLAUSES = 200  # Of a variable for which tables are tried.
_ITE_OTHERS = 2


class Gate(Struct):
    """A definition: `output` is the AND of `inputs`, or if `is_table`, a function of them."""

    output: int
    inputs: Array[i32]
    size: int
    is_table: bool
    table: int
    seed: int  # The entry from which the search for the next gate goes on.


@hot
def rows_of(column: int) -> int:
    return _COLUMNS >> 16 * column & ALL_ROWS


@hot
def _mark_binaries(work: Workspace, literal: int, marking: bool) -> None:
    """Mark the other literal of each binary clause of `literal` with its entry's index + 1."""
    gathered = work.gathered
    for index in range(side_start(gathered, literal), side_end(gathered, literal)):
        entry = gathered.entries[index]
        if entry.size == 1:
            work.marks[gathered.literals[entry.start]] = index + 1 if marking else 0


@hot
def _is_and(work: Workspace, entry: Occurrence) -> bool:
    for position in range(entry.start, entry.start + entry.size):
        if not work.marks[negate(work.gathered.literals[position])]:
            return False
    return True


@hot
def _take_and(work: Workspace, gate: Gate, entry: Occurrence) -> None:
    gathered = work.gathered
    gate.output = entry.pivot
    gate.size = entry.size
    gate.is_table = False
    entry.is_gate = True
    for offset in range(entry.size):
        gate.inputs[offset] = negate(gathered.literals[entry.start + offset])
        gathered.entries[work.marks[gate.inputs[offset]] - 1].is_gate = True


@routine
def find_and(state: State, work: Workspace, gate: Gate, output: int) -> bool:
    """The next clause (output, -a, -b, ...) that has (-output, a), (-output, b), ... beside it."""
    gathered, is_found = work.gathered, False
    gate.seed = max(gate.seed, side_start(gathered, output))
    _mark_binaries(work, negate(output), True)
    while gate.seed < side_end(gathered, output) and not is_found:
        is_found = _is_and(work, gathered.entries[gate.seed])
        if is_found:
            _take_and(work, gate, gathered.entries[gate.seed])
        gate.seed += 1
    _mark_binaries(work, negate(output), False)
    state.counters.ticks += 1 + (gathered.count >> 2)
    return is_found


@hot
def _column_of(gate: Gate, literal: int) -> int:
    """The input with this literal's variable, or `gate.size` if there is none."""
    column = 0
    while column < gate.size and variable_of(gate.inputs[column]) != variable_of(literal):
        column += 1
    return column


@routine
def _add_inputs(work: Workspace, gate: Gate, entry: Occurrence) -> None:
    for position in range(entry.start, entry.start + entry.size):
        literal = work.gathered.literals[position]
        if _column_of(gate, literal) == gate.size:
            gate.inputs[gate.size] = literal & ~1
            gate.size += 1


@hot
def _forcing_rows(work: Workspace, gate: Gate, entry: Occurrence) -> int:
    """The rows in which all other literals of a clause are false."""
    rows = ALL_ROWS
    for position in range(entry.start, entry.start + entry.size):
        literal = work.gathered.literals[position]
        column = _column_of(gate, literal)
        if column == gate.size:
            return 0
        rows &= rows_of(column) if literal & 1 else ~rows_of(column)
    return rows


@routine
def _is_defined(state: State, work: Workspace, gate: Gate, signature: int) -> bool:
    """Whether some clause forces the variable in each row of the inputs."""
    gathered = work.gathered
    true = 0
    forced = 0
    state.counters.ticks += 1 + (gathered.count >> 3)
    for index in range(gathered.count):
        if not gathered.entries[index].signature & ~signature:
            rows = _forcing_rows(work, gate, gathered.entries[index])
            true |= rows if index < gathered.middle else 0
            forced |= rows
    if forced != ALL_ROWS:
        return False
    for index in range(gathered.count):
        entry = gathered.entries[index]
        entry.is_gate |= _forcing_rows(work, gate, entry) != 0
    gate.output = gathered.entries[0].pivot
    gate.is_table = True
    gate.table = true
    return True


@hot
def _grows_to_table(state: State, work: Workspace, gate: Gate, seed: Occurrence) -> bool:
    """Try the inputs of one positive clause, and those of two ternary ones that overlap."""
    gathered = work.gathered
    gate.size = 0
    _add_inputs(work, gate, seed)
    if _is_defined(state, work, gate, seed.signature):
        return True
    for index in range(gate.seed, gathered.middle if seed.size == _ITE_OTHERS else 0):
        other = gathered.entries[index]
        if other.size == _ITE_OTHERS and other.signature & seed.signature:
            gate.size = _ITE_OTHERS
            _add_inputs(work, gate, other)
            is_wider = gate.size == _ITE_OTHERS + 1
            if is_wider and _is_defined(state, work, gate, seed.signature | other.signature):
                return True
    return False


@routine
def find_table(state: State, work: Workspace, gate: Gate) -> bool:
    """The next table gate that has a positive clause of no gate found so far."""
    gathered = work.gathered
    while gate.seed < gathered.middle < gathered.count <= _MOST_CLAUSES:
        seed = gathered.entries[gate.seed]
        gate.seed += 1
        is_fit = 1 < seed.size <= _WIDEST_TABLE and not seed.is_gate
        if is_fit and _grows_to_table(state, work, gate, seed):
            return True
    return False
