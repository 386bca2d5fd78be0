"""How much a probe reduces the formula: the variables it assigns, and the clauses it shortens."""

from ..cdcl.clauses.arena import FIRST_CLAUSE, end_of, start_of
from ..cdcl.state import FALSE, TRUE, UNSET, State
from ..literals import negate, variable_of
from ..native import hot, kernel, routine
from .double import count_free_literals
from .state import Lookahead, Occurrences

_BINARY = 2
_NOT_NEW = 0


@kernel
def _list_clauses(state: State, occurrences: Occurrences) -> None:
    """Fill the lists, each from its end, which takes `start` from zeros to their starts."""
    words, start = state.arena.words, occurrences.start
    for filling in range(2):
        clause = FIRST_CLAUSE
        while clause < state.arena.size:
            for position in range(start_of(clause), end_of(state, clause)):
                start[words[position]] += -1 if filling else 1
                if filling:
                    occurrences.clauses[start[words[position]]] = clause
            clause = end_of(state, clause)
        if not filling:
            for literal in range(1, len(start)):
                start[literal] += start[literal - 1]
    state.counters.ticks += state.arena.size


def list_occurrences(state: State, occurrences: Occurrences) -> None:
    """List the long clauses of each literal. The lists hold until the next cleaning.

    They lack the clauses that are added later.
    """
    occurrences.start.allocate(len(state.values) + 1)
    occurrences.clauses.allocate(state.arena.size)
    _list_clauses(state, occurrences)


@hot
def _new_size(state: State, clause: int, falsified_at: int, longest: int) -> int:
    """A clause's free literals, or _NOT_NEW. Only its last falsified literal counts it."""
    free = 0
    for position in range(start_of(clause), end_of(state, clause)):
        literal = state.arena.words[position]
        value = state.values[literal]
        free += value == UNSET
        if value == TRUE or free > longest:
            return _NOT_NEW
        if value == FALSE and state.assignments[variable_of(literal)].position > falsified_at:
            return _NOT_NEW
    return free


@hot
def first_of_probe(state: State) -> int:
    """The trail position of the probed literal."""
    return state.trail.levels[state.trail.level].start


@routine
def measure(state: State, look: Lookahead, probed: int) -> int:
    """Set the probe's difference. Returns how many binary clauses it makes."""
    occurrences = look.occurrences
    weights = look.rules.clause_weights
    count = 0
    difference = look.rules.assigned_weight * (state.trail.size - first_of_probe(state))
    look.differences[probed] = difference
    if len(occurrences.start) == 0:
        return 0
    for position in range(first_of_probe(state), state.trail.size):
        falsified = negate(state.trail.literals[position])
        for index in range(occurrences.start[falsified], occurrences.start[falsified + 1]):
            state.counters.ticks += 1
            size = _new_size(state, occurrences.clauses[index], position, len(weights) - 1)
            difference += weights[size]
            if size == _BINARY:
                count += 1
                if look.double.enabled:
                    count_free_literals(state, look.double, occurrences.clauses[index])
    look.differences[probed] = difference
    return count
