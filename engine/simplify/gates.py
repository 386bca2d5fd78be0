"""Finds gates among the gathered clauses: those that make their variable a function of others.

An AND of any width is found by its shape. Any other function of up to four inputs, such as XOR,
if-then-else or majority, is found by its truth table: bit r is its value where input i has the
value of bit i of r.
"""

from ..cdcl.state import State
from ..literals import negate, variable_of
from ..native import Array, Struct, hot, i32, routine
from .around import side_end, side_start
from .state import Dense, Entry

WIDEST_TABLE = 4
_ALL_ROWS = 0xFFFF
_COLUMNS = 0xFF00_F0F0_CCCC_AAAA - (1 << 64)  # For each input, the rows where it is true.
_MOST_CLAUSES = 200  # Of a variable for which tables are tried.
_ITE_OTHERS = 2


class Gate(Struct):
    """`output` is the AND of the `inputs`, or if `is_table`, their variables' function."""

    output: int
    inputs: Array[i32]
    size: int
    is_table: bool
    table: int
    seed: int  # The entry from which the search for the next gate goes on.


@hot
def rows_of(column: int) -> int:
    return _COLUMNS >> 16 * column & _ALL_ROWS


@hot
def _mark_binaries(dense: Dense, literal: int, marking: bool) -> None:
    """The other literal of each binary clause with `literal` gets its entry's index, plus 1."""
    around = dense.around
    for index in range(side_start(around, literal), side_end(around, literal)):
        if around.entries[index].size == 1:
            dense.marks[around.literals[around.entries[index].start]] = index + 1 if marking else 0


@hot
def _is_and(dense: Dense, entry: Entry) -> bool:
    for position in range(entry.start, entry.start + entry.size):
        if not dense.marks[negate(dense.around.literals[position])]:
            return False
    return True


@hot
def _take_and(dense: Dense, gate: Gate, entry: Entry) -> None:
    around = dense.around
    gate.output, gate.size, gate.is_table, entry.is_gate = entry.pivot, entry.size, False, True
    for offset in range(entry.size):
        gate.inputs[offset] = negate(around.literals[entry.start + offset])
        around.entries[dense.marks[gate.inputs[offset]] - 1].is_gate = True


@routine
def find_and(state: State, dense: Dense, gate: Gate, output: int) -> bool:
    """The next clause (output, -a, -b, ...) that has (-output, a), (-output, b), ... beside it."""
    around, is_found = dense.around, False
    gate.seed = max(gate.seed, side_start(around, output))
    _mark_binaries(dense, negate(output), True)
    while gate.seed < side_end(around, output) and not is_found:
        is_found = _is_and(dense, around.entries[gate.seed])
        if is_found:
            _take_and(dense, gate, around.entries[gate.seed])
        gate.seed += 1
    _mark_binaries(dense, negate(output), False)
    state.counters.ticks += 1 + (around.count >> 2)
    return is_found


@hot
def _column_of(gate: Gate, literal: int) -> int:
    """`gate.size` if it is no input."""
    column = 0
    while column < gate.size and variable_of(gate.inputs[column]) != variable_of(literal):
        column += 1
    return column


@routine
def _add_inputs(dense: Dense, gate: Gate, entry: Entry) -> None:
    for position in range(entry.start, entry.start + entry.size):
        literal = dense.around.literals[position]
        if _column_of(gate, literal) == gate.size:
            gate.inputs[gate.size] = literal & ~1
            gate.size += 1


@hot
def _forcing_rows(dense: Dense, gate: Gate, entry: Entry) -> int:
    """The rows in which all other literals of a clause are false."""
    rows = _ALL_ROWS
    for position in range(entry.start, entry.start + entry.size):
        literal = dense.around.literals[position]
        column = _column_of(gate, literal)
        if column == gate.size:
            return 0
        rows &= rows_of(column) if literal & 1 else ~rows_of(column)
    return rows


@routine
def _is_defined(state: State, dense: Dense, gate: Gate, signature: int) -> bool:
    """Whether some clause forces the variable in each row of the inputs."""
    around, true, forced = dense.around, 0, 0
    state.counters.ticks += 1 + (around.count >> 3)
    for index in range(around.count):
        if not around.entries[index].signature & ~signature:
            rows = _forcing_rows(dense, gate, around.entries[index])
            true |= rows if index < around.middle else 0
            forced |= rows
    if forced != _ALL_ROWS:
        return False
    for index in range(around.count):
        entry = around.entries[index]
        entry.is_gate |= _forcing_rows(dense, gate, entry) != 0
    gate.output, gate.is_table, gate.table = around.entries[0].pivot, True, true
    return True


@hot
def _grows_to_table(state: State, dense: Dense, gate: Gate, seed: Entry) -> bool:
    """Try the inputs of one positive clause, and those of two ternary ones that overlap."""
    around = dense.around
    gate.size = 0
    _add_inputs(dense, gate, seed)
    if _is_defined(state, dense, gate, seed.signature):
        return True
    for index in range(gate.seed, around.middle if seed.size == _ITE_OTHERS else 0):
        other = around.entries[index]
        if other.size == _ITE_OTHERS and other.signature & seed.signature:
            gate.size = _ITE_OTHERS
            _add_inputs(dense, gate, other)
            is_wider = gate.size == _ITE_OTHERS + 1
            if is_wider and _is_defined(state, dense, gate, seed.signature | other.signature):
                return True
    return False


@routine
def find_table(state: State, dense: Dense, gate: Gate) -> bool:
    """The next table gate that has a positive clause of no gate found so far."""
    around = dense.around
    while gate.seed < around.middle < around.count <= _MOST_CLAUSES:
        seed = around.entries[gate.seed]
        gate.seed += 1
        is_fit = 1 < seed.size <= WIDEST_TABLE and not seed.is_gate
        if is_fit and _grows_to_table(state, dense, gate, seed):
            return True
    return False
