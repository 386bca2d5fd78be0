"""Copies the gates of all variables into the circuit: ANDs of any width, and those of cover.py.

A variable may get several, since its clauses do not always tell which way a gate points.
"""

from ...cdcl.state import OK, State
from ...literals import NO_LITERAL, negate, positive, variable_of
from ...native import Struct, hot, kernel, routine
from ...words import push
from ..apply import next_step
from ..gates import Gate, find_and
from ..gather import gather
from ..state import LONGEST, Occurrence, Workspace
from .cover import ROWS, WIDEST, Cover, allocate_cover, choose_candidates, find_cover, is_linear
from .state import Circuit, Definition

_LARGEST_GATE = max(5 * LONGEST, (ROWS + 1) * (WIDEST + 2))  # In words.
_MOST_CANDIDATES = 300
_TICKS_PER_GATE = 500
_FEW_CLAUSES = 40  # Among so few, a gate need not be prime.


class Extraction(Struct):
    """The pass over the variables."""

    variable: int
    gate: Gate
    cover: Cover


def new_extraction() -> Extraction:
    own = Extraction()
    own.gate.inputs.allocate(LONGEST)
    allocate_cover(own.cover)
    return own


@hot
def _has_room(circuit: Circuit) -> bool:
    has_words = circuit.words.size + _LARGEST_GATE <= len(circuit.words.words)
    return has_words and circuit.count + 1 < len(circuit.definitions)


@hot
def _begin(circuit: Circuit, variable: int) -> Definition:
    circuit.count += 1
    definition = circuit.definitions[circuit.count]
    definition.variables = circuit.words.size
    definition.outputs = 1
    push(circuit.words, variable)
    return definition


@routine
def _copy_clause(work: Workspace, circuit: Circuit, entry: Occurrence) -> None:
    push(circuit.words, entry.pivot)
    for position in range(entry.start, entry.start + entry.size):
        push(circuit.words, work.gathered.literals[position])
    push(circuit.words, NO_LITERAL)


@routine
def _add_and(work: Workspace, circuit: Circuit, gate: Gate) -> None:
    definition = _begin(circuit, variable_of(gate.output))
    for index in range(gate.size):
        push(circuit.words, variable_of(gate.inputs[index]))
    definition.clauses = circuit.words.size
    _copy_clause(work, circuit, work.gathered.entries[gate.seed - 1])
    for index in range(gate.size):
        push(circuit.words, negate(gate.output))
        push(circuit.words, gate.inputs[index])
        push(circuit.words, NO_LITERAL)
    circuit.clauses += gate.size + 1
    definition.end = circuit.words.size


@routine
def _add_cover(work: Workspace, circuit: Circuit, cover: Cover, variable: int) -> None:
    inputs = cover.steps[cover.depth].inputs
    definition = _begin(circuit, variable)
    for column in range(inputs):
        if is_linear(cover, column):
            push(circuit.words, cover.inputs[column])
            definition.outputs += 1
    for column in range(inputs):
        if not is_linear(cover, column):
            push(circuit.words, cover.inputs[column])
    definition.clauses = circuit.words.size
    for depth in range(1, cover.depth + 1):
        entry = work.gathered.entries[cover.candidates[cover.steps[depth].place]]
        _copy_clause(work, circuit, entry)
    circuit.clauses += cover.depth
    definition.end = circuit.words.size


@routine
def _add_covers(state: State, work: Workspace, circuit: Circuit, own: Extraction) -> bool:
    """Add the gates among the candidates, and return whether there are any."""
    cover, entries = own.cover, work.gathered.entries
    has_found = False
    for place in range(cover.count if cover.count <= _MOST_CANDIDATES else 0):
        seed = entries[cover.candidates[place]]
        if not seed.is_gate and _has_room(circuit) and find_cover(state, work, cover, place):
            for depth in range(1, cover.depth + 1):
                entries[cover.candidates[cover.steps[depth].place]].is_gate = True
            _add_cover(work, circuit, cover, own.variable)
            has_found = True
    return has_found


@hot
def _add_gates(state: State, work: Workspace, circuit: Circuit, own: Extraction) -> None:
    has_found = False
    own.gate.seed = 0
    for sign in range(2):
        while _has_room(circuit) and find_and(state, work, own.gate, positive(own.variable) + sign):
            _add_and(work, circuit, own.gate)
            has_found = True
    choose_candidates(state, work, own.cover, True)
    has_found |= _add_covers(state, work, circuit, own)
    if not has_found and work.gathered.count <= _FEW_CLAUSES:
        choose_candidates(state, work, own.cover, False)
        has_found = _add_covers(state, work, circuit, own)
    work.end += _TICKS_PER_GATE * has_found


@kernel
def extract_gates(state: State, work: Workspace, circuit: Circuit, own: Extraction) -> int:
    """Go through the variables. Returns what `next_step` does."""
    while True:
        status = next_step(state, work)
        if status != OK or own.variable == state.variables:
            return status
        own.variable += 1
        if gather(state, work, own.variable):
            _add_gates(state, work, circuit, own)
