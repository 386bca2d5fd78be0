"""The variables that a technique has still to try: as their clauses changed, or the best first."""

import numpy as np

from ..cdcl.heuristics.vsids import drop_most_active, most_active, update
from ..cdcl.state import State
from ..literals import negate, positive
from ..native import hot, routine
from .state import Workspace


@hot
def touch(work: Workspace, variable: int) -> None:
    """Note that a variable's clauses have changed."""
    note, agenda = work.notes[variable], work.agenda
    if agenda.bit & agenda.on_change & ~note.todo:
        place = agenda.head + agenda.count
        place -= len(agenda.variables) if place >= len(agenda.variables) else 0
        agenda.variables[place] = variable
        agenda.count += 1
    note.todo |= agenda.on_change


@hot
def take_next(work: Workspace) -> int:
    agenda = work.agenda
    variable = agenda.variables[agenda.head]
    agenda.head = agenda.head + 1 if agenda.head + 1 < len(agenda.variables) else 0
    agenda.count -= 1
    work.notes[variable].todo &= ~agenda.bit
    return variable


@hot
def _merit(work: Workspace, variable: int, by_frequency: bool) -> float:
    """Many clauses with one literal count if `by_frequency`, and otherwise few resolvents."""
    true, false = work.counts[positive(variable)], work.counts[negate(positive(variable))]
    return float(max(true, false) if by_frequency else -true * false - true - false)


@routine
def take_best(state: State, work: Workspace, by_frequency: bool) -> int:
    """The variable of the most merit, or 0. On the heap, some have more than they still deserve."""
    heap = work.agenda.heap
    while work.agenda.count:
        variable = take_next(work)
        update(heap, variable, _merit(work, variable, by_frequency))
    while heap.size:
        variable = most_active(heap)
        drop_most_active(heap)
        state.counters.ticks += 4
        if _merit(work, variable, by_frequency) >= heap.activity[variable]:
            return variable
        update(heap, variable, _merit(work, variable, by_frequency))
    return 0


def _size_arrays(work: Workspace, length: int) -> None:
    heap = work.agenda.heap
    for per_variable in (work.agenda.variables, heap.heap, heap.place, heap.activity):
        per_variable.allocate(length)


def open_agenda(work: Workspace, bit: int) -> None:
    agenda = work.agenda
    variables = np.flatnonzero(work.notes.numpy["todo"][1:] & bit) + 1
    _size_arrays(work, len(work.notes) + 1)
    agenda.variables.numpy[: len(variables)] = variables
    agenda.bit = bit
    agenda.head, agenda.count = 0, len(variables)


def close_agenda(work: Workspace) -> None:
    """End a technique's turn. What it has not tried waits for the next round."""
    heap = work.agenda.heap
    work.notes.numpy["todo"][heap.heap.numpy[1 : heap.size + 1]] |= work.agenda.bit
    heap.size = work.agenda.bit = work.agenda.count = 0
    _size_arrays(work, 0)
