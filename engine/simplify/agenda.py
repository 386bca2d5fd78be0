"""The variables that a technique has still to try: as their clauses changed, or the best first."""

import numpy as np

from ..cdcl.heuristics.vsids import drop_most_active, most_active, update
from ..cdcl.state import State
from ..literals import negate, positive
from ..native import hot, routine
from .state import CHANGED, FACTOR, Dense


@hot
def touch(dense: Dense, variable: int) -> None:
    note, agenda = dense.notes[variable], dense.agenda
    if agenda.task & CHANGED & ~note.todo:
        place = agenda.head + agenda.count
        place -= len(agenda.variables) if place >= len(agenda.variables) else 0
        agenda.variables[place] = variable
        agenda.count += 1
    note.todo |= CHANGED


@hot
def take_next(dense: Dense) -> int:
    agenda = dense.agenda
    variable = agenda.variables[agenda.head]
    agenda.head = agenda.head + 1 if agenda.head + 1 < len(agenda.variables) else 0
    agenda.count -= 1
    dense.notes[variable].todo &= ~agenda.task
    return variable


@hot
def _merit(dense: Dense, variable: int) -> float:
    """Factoring wants many clauses with one literal, and elimination few resolvents."""
    true, false = dense.counts[positive(variable)], dense.counts[negate(positive(variable))]
    return float(max(true, false) if dense.agenda.task == FACTOR else -true * false - true - false)


@routine
def take_best(state: State, dense: Dense) -> int:
    """0 if none is left. On the heap, a variable may have more merit than it still deserves."""
    heap = dense.heap
    while dense.agenda.count:
        variable = take_next(dense)
        update(heap, variable, _merit(dense, variable))
    while heap.size:
        variable = most_active(heap)
        drop_most_active(heap)
        state.counters.ticks += 4
        if _merit(dense, variable) >= heap.activity[variable]:
            return variable
        update(heap, variable, _merit(dense, variable))
    return 0


def _size_arrays(dense: Dense, length: int) -> None:
    heap = dense.heap
    for per_variable in (dense.agenda.variables, heap.heap, heap.place, heap.activity):
        per_variable.allocate(length)


def open_agenda(dense: Dense, task: int) -> None:
    agenda = dense.agenda
    variables = np.flatnonzero(dense.notes.numpy["todo"][1:] & task) + 1
    _size_arrays(dense, len(dense.notes) + 1)
    agenda.variables.numpy[: len(variables)] = variables
    agenda.task, agenda.head, agenda.count = task, 0, len(variables)


def close_agenda(dense: Dense) -> None:
    """What was not tried waits for the next round."""
    heap = dense.heap
    dense.notes.numpy["todo"][heap.heap.numpy[1 : heap.size + 1]] |= dense.agenda.task
    heap.size = dense.agenda.task = dense.agenda.count = 0
    _size_arrays(dense, 0)
