"""Finds a gate of any function of up to six inputs among a variable's gathered clauses.

A clause forces the variable in some rows of the truth table. A gate is a set of clauses that forces
it in every row, and in none both ways. The search takes the first open row, tries each clause that
forces it, and backtracks. A technology mapper's CNF has such gates, with many inputs per clause.
"""

import numpy as np

from ...cdcl.state import State
from ...literals import negate, variable_of
from ...native import Array, Struct, hot, i32, i64, routine
from ..state import MOST_OCCURRENCES, Occurrence, Workspace

WIDEST = 6
ROWS = 1 << WIDEST
_ALL_ROWS = -1
_MOST_STEPS = 150  # From one clause.


class CoverStep(Struct):
    """A clause of the cover, and the table with all up to it."""

    place: i32  # Among the candidates.
    inputs: i32
    true_rows: i64
    false_rows: i64


class Cover(Struct):
    """The search for one gate."""

    candidates: Array[i32]  # Gathered entries.
    count: int
    inputs: Array[i32]  # Variables.
    columns: Array[i64]  # Per input, the rows in which it is true.
    steps: Array[CoverStep]  # From index 1 on.
    depth: int


@hot
def _mark_sides(work: Workspace, cover: Cover, is_marking: bool) -> None:
    """Give each literal of the candidates a bit for each side that has it."""
    gathered = work.gathered
    for place in range(cover.count):
        entry = gathered.entries[cover.candidates[place]]
        for position in range(entry.start, entry.start + entry.size):
            literal = gathered.literals[position]
            work.marks[literal] = (work.marks[literal] | 1 << (entry.pivot & 1)) * is_marking


@hot
def _is_opposed(work: Workspace, entry: Occurrence) -> bool:
    for position in range(entry.start, entry.start + entry.size):
        sides = work.marks[negate(work.gathered.literals[position])]
        if not sides >> (negate(entry.pivot) & 1) & 1:
            return False
    return True


@routine
def _drop_unopposed(work: Workspace, cover: Cover) -> None:
    """Drop the clauses with a literal whose negation the other side lacks.

    A gate of prime clauses has none such. Most clauses of the gates that read the variable go.
    """
    entries = work.gathered.entries
    _mark_sides(work, cover, True)
    kept = 0
    for place in range(cover.count):
        index = cover.candidates[place]
        if _is_opposed(work, entries[index]):
            cover.candidates[place] = cover.candidates[kept]
            cover.candidates[kept] = index
            kept += 1
    _mark_sides(work, cover, False)
    cover.count = kept


@routine
def choose_candidates(state: State, work: Workspace, cover: Cover, must_be_prime: bool) -> None:
    """List the clauses that are short enough."""
    gathered = work.gathered
    cover.count = 0
    for index in range(gathered.count):
        cover.candidates[cover.count] = index
        cover.count += gathered.entries[index].size <= WIDEST
    before = cover.count + 1
    while must_be_prime and 0 < cover.count < before:
        before = cover.count
        state.counters.ticks += 1 + (before >> 1)
        _drop_unopposed(work, cover)


@hot
def _try_clause(work: Workspace, cover: Cover, place: int, wanted_rows: int) -> bool:
    """Take a clause as the next step, if it fits the table and forces one of the wanted rows."""
    entry = work.gathered.entries[cover.candidates[place]]
    last = cover.steps[cover.depth]
    inputs = last.inputs
    rows = _ALL_ROWS
    for position in range(entry.start, entry.start + entry.size):
        literal = work.gathered.literals[position]
        cover.inputs[inputs] = variable_of(literal)
        column = 0
        while cover.inputs[column] != variable_of(literal):
            column += 1
        if column == WIDEST:
            return False
        inputs += column == inputs
        rows &= cover.columns[column] if literal & 1 else ~cover.columns[column]
    is_negative = entry.pivot & 1
    if not rows & wanted_rows or rows & (last.true_rows if is_negative else last.false_rows):
        return False
    cover.depth += 1
    step = cover.steps[cover.depth]
    step.place = place
    step.inputs = inputs
    step.true_rows = last.true_rows | (0 if is_negative else rows)
    step.false_rows = last.false_rows | (rows if is_negative else 0)
    return True


@hot
def _step_forward(state: State, work: Workspace, cover: Cover, first_place: int) -> bool:
    """Take the next clause that fits. The second is any of the other side: that prunes most."""
    entries, last = work.gathered.entries, cover.steps[cover.depth]
    open_rows = ~(last.true_rows | last.false_rows)
    seed = entries[cover.candidates[cover.steps[1].place]]
    for place in range(first_place, cover.count):
        entry = entries[cover.candidates[place]]
        if cover.depth > 1:
            is_taken = _try_clause(work, cover, place, open_rows & -open_rows)
        else:
            is_near = entry.pivot != seed.pivot and entry.signature & seed.signature != 0
            is_taken = is_near and _try_clause(work, cover, place, _ALL_ROWS)
        if is_taken:
            state.counters.ticks += 1 + place - first_place
            return True
    state.counters.ticks += 1 + cover.count - first_place
    return False


@routine
def find_cover(state: State, work: Workspace, cover: Cover, seed: int) -> bool:
    """Search for a gate with the candidate at this place. It stays in the steps."""
    cover.depth = 0
    _try_clause(work, cover, seed, _ALL_ROWS)
    first_place = 0
    for _ in range(_MOST_STEPS):
        last = cover.steps[cover.depth]
        if last.true_rows | last.false_rows == _ALL_ROWS:
            return True
        if _step_forward(state, work, cover, first_place):
            first_place = 0
        elif cover.depth == 1:
            return False
        else:
            first_place = last.place + 1
            cover.depth -= 1
    return False


@hot
def is_linear(cover: Cover, column: int) -> bool:
    """Whether flipping this input of the gate that was found always flips its output."""
    table = cover.steps[cover.depth].true_rows
    return (table ^ table << (1 << column)) & cover.columns[column] == cover.columns[column]


def allocate_cover(cover: Cover) -> None:
    cover.candidates.allocate(MOST_OCCURRENCES)
    cover.inputs.allocate(WIDEST + 1)
    cover.steps.allocate(ROWS + 1)
    columns = [sum(1 << row for row in range(ROWS) if row >> at & 1) for at in range(WIDEST)]
    cover.columns.point_at(np.array(columns, np.uint64).view(np.int64))
