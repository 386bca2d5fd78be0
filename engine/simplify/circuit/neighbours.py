"""Finds the variables of a class that lie near one of them in the circuit.

A class may be large, and its leader hard to compare with, as when gates are constant for a deep
reason. The twin that a variable has on the other side of a miter reads the same signals.
"""

from ...cdcl.state import State
from ...literals import positive, variable_of
from ...native import Array, Struct, hot, i32, routine
from .incidence import Incidence
from .state import CONSTANT, INPUT, Circuit, merged_literal

MOST_NEIGHBOURS = 12
_MOST_BELOW = 24
_MOST_VISITED = 200
_MOST_READERS = 24  # A variable with more says little about where they lie.


class Neighbourhood(Struct):
    """A search down from a variable, and then up from all that it has met."""

    visited: Array[i32]
    count: int
    is_visited: Array[bool]  # Per variable.
    found: Array[i32]
    found_count: int


def allocate_neighbourhood(own: Neighbourhood, slots: int) -> None:
    own.visited.allocate(_MOST_VISITED)
    own.is_visited.allocate(slots)
    own.found.allocate(MOST_NEIGHBOURS)


@routine
def _visit(circuit: Circuit, own: Neighbourhood, variable: int, most: int) -> None:
    variable = variable_of(merged_literal(circuit, positive(variable)))
    if own.count < most and variable != CONSTANT and not own.is_visited[variable]:
        own.is_visited[variable] = True
        own.visited[own.count] = variable
        own.count += 1


@hot
def _visit_inputs(circuit: Circuit, own: Neighbourhood, variable: int) -> None:
    gate = circuit.signals[variable].definition
    if gate != INPUT:
        definition = circuit.definitions[gate]
        for position in range(definition.variables, definition.clauses):
            _visit(circuit, own, circuit.words.words[position], _MOST_BELOW)


@hot
def _visit_readers(
    circuit: Circuit, lists: Incidence, own: Neighbourhood, variable: int, before: int
) -> int:
    """Visit the earlier gates that read a variable, or one merged with it. Returns the ticks."""
    left, alias = _MOST_READERS, variable
    while left > 0:
        first, end = lists.firsts[alias], lists.firsts[alias + 1]
        for index in range(first, end if end - first <= _MOST_READERS else first):
            reader = circuit.definitions[lists.gates[index]].output
            if circuit.signals[reader].position < before:
                _visit(circuit, own, reader, _MOST_VISITED)
        left -= 1
        alias = circuit.signals[alias].next_alias
        if alias == variable:
            break
    return 2 * (_MOST_READERS - left)


@routine
def find_neighbours(
    state: State, circuit: Circuit, lists: Incidence, own: Neighbourhood, centre: int
) -> None:
    """List some earlier variables of the centre's class, the nearest first, without its leader."""
    signal = circuit.signals[centre]
    own.count = own.found_count = done = 0
    _visit(circuit, own, centre, _MOST_BELOW)
    while done < own.count < _MOST_BELOW:
        _visit_inputs(circuit, own, own.visited[done])
        done += 1
    done = 1
    while done < own.count < _MOST_VISITED:
        ticks = _visit_readers(circuit, lists, own, own.visited[done], signal.position)
        state.counters.ticks += ticks
        done += 1
    for index in range(own.count):
        variable = own.visited[index]
        own.is_visited[variable] = False
        is_other = variable != centre and variable != signal.leader
        is_alike = is_other and circuit.signals[variable].leader == signal.leader
        if is_alike and own.found_count < MOST_NEIGHBOURS:
            own.found[own.found_count] = variable
            own.found_count += 1
