"""The gates of each variable."""

from ...native import Array, Struct, i32, kernel
from .state import Circuit


class Incidence(Struct):
    """A variable's gates lie in `gates`, from its entry in `firsts` to the next."""

    firsts: Array[i32]
    gates: Array[i32]


@kernel
def _fill_lists(circuit: Circuit, lists: Incidence) -> None:
    words = circuit.words.words
    for gate in range(1, circuit.count + 1):
        definition = circuit.definitions[gate]
        for position in range(definition.variables, definition.clauses):
            lists.firsts[words[position]] += 1
    for variable in range(1, len(lists.firsts)):
        lists.firsts[variable] += lists.firsts[variable - 1]
    for gate in range(circuit.count, 0, -1):
        definition = circuit.definitions[gate]
        for position in range(definition.variables, definition.clauses):
            lists.firsts[words[position]] -= 1
            lists.gates[lists.firsts[words[position]]] = gate


def list_gates(circuit: Circuit, lists: Incidence) -> None:
    definitions = circuit.definitions.numpy[: circuit.count + 1]
    lists.firsts.allocate(len(circuit.signals) + 1)
    lists.gates.allocate(int((definitions["clauses"] - definitions["variables"]).sum()))
    _fill_lists(circuit, lists)
