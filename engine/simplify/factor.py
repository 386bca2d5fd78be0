"""Bounded variable addition (Manthey, Heule and Biere, 2012).

If each of some literals forms a clause with each of some rows, a new variable x does the work of
that grid with the clauses (x, literal) and (-x, row). It stands for "some literal is false", so the
first kind holds by definition, and has the tag 0.
"""

from ..cdcl.clauses.database import header_of
from ..cdcl.clauses.watches import clause_of, is_short, short_tag
from ..cdcl.state import OK, State
from ..literals import FIRST_INVENTED, NO_LITERAL, negate, positive
from ..native import Struct, hot, kernel, routine
from .agenda import take_best
from .apply import next_step, reward
from .around import gather, set_marks, side_end, side_start
from .edits import (
    CLAUSE,
    HEAD_WORDS,
    Edit,
    begin,
    edit_at,
    put,
    put_others,
    write_pair,
    write_removal,
)
from .grid import MOST_CELLS, Grid, find_grid, has_column, has_row, odd_literal, rarest_literal
from .state import Dense, Entry

NEED_VARIABLES = 8  # A kernel's status.
_TICKS_PER_CLAUSE = 100  # The reward for one that is saved.


class Factoring(Struct):
    grid: Grid
    spare: int  # The next variable that is not invented yet.
    removals: int  # In this step. Repeated clauses may make them more than the cells.


@hot
def _invent(state: State, dense: Dense, factoring: Factoring) -> int:
    variable = factoring.spare
    state.names[variable] = FIRST_INVENTED + dense.tally.factored
    dense.fates[variable].is_gone = False
    factoring.spare += 1
    dense.tally.factored += 1
    return positive(variable)


@hot
def _write_row(dense: Dense, new: int, entry: Entry) -> None:
    edit = begin(dense, CLAUSE, entry.tag)
    put(dense, edit, negate(new))
    put_others(dense, edit, entry, NO_LITERAL)


@hot
def _remove_row(state: State, dense: Dense, factoring: Factoring, edit: Edit, entry: Entry) -> None:
    """`edit` adds the row's new clause, which gets the tags of its cells."""
    write_removal(dense, entry.pivot, entry.watch)
    rarest = rarest_literal(dense, entry)
    listed = state.watches.lists[rarest]
    set_marks(dense, entry, 1)
    for position in range(listed.start, listed.start + listed.size):
        watch = state.watches.pool[position]
        if has_column(factoring.grid, odd_literal(state, dense, entry, watch)):
            tag = short_tag(watch) if is_short(watch) else header_of(state, clause_of(watch)).tag
            edit.tag = max(edit.tag, tag)
            factoring.removals += 1
            if factoring.removals <= MOST_CELLS:
                write_removal(dense, rarest, watch)
    set_marks(dense, entry, 0)


@routine
def _replace_grid(state: State, dense: Dense, factoring: Factoring) -> None:
    """The new variable comes first in each clause, since a checker tries RAT on that one.

    No cell goes before all rows are added: a row may recur under another tag, with the same cells.
    """
    grid, new = factoring.grid, _invent(state, dense, factoring)
    write_pair(dense, CLAUSE, 0, new, grid.pivot)
    for index in range(1, grid.count + 1):
        if has_column(grid, grid.columns[index].literal):
            write_pair(dense, CLAUSE, 0, new, grid.columns[index].literal)
    first, end = side_start(dense.around, grid.pivot), side_end(dense.around, grid.pivot)
    factoring.removals, position = 0, dense.edits.size
    for index in range(first, end):
        if has_row(grid, index - first):
            _write_row(dense, new, dense.around.entries[index])
    for index in range(first, end):
        if has_row(grid, index - first):
            edit = edit_at(dense.edits.words, position)
            _remove_row(state, dense, factoring, edit, dense.around.entries[index])
            position += HEAD_WORDS + edit.size
    reward(dense, _TICKS_PER_CLAUSE * grid.gain)


@kernel
def factor(state: State, dense: Dense, factoring: Factoring) -> int:
    """Returns NEED_VARIABLES, or what `next_step` does."""
    while True:
        status = next_step(state, dense)
        if status != OK:
            return status
        if factoring.spare > state.variables:
            return NEED_VARIABLES
        variable = take_best(state, dense)
        if variable == 0:
            return OK
        if gather(state, dense, variable):
            larger = positive(variable) + (2 * dense.around.middle < dense.around.count)
            for sign in range(2):
                if not dense.edits.size and find_grid(state, dense, factoring.grid, larger ^ sign):
                    _replace_grid(state, dense, factoring)
