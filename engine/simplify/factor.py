"""Bounded variable addition (Manthey, Heule and Biere, 2012).

If each of some literals forms a clause with each of some rows, a new variable x does the work of
that grid with the clauses (x, literal) and (-x, row). It stands for "some literal is false", so the
first kind holds by definition, and has the tag 0.
"""

from ..cdcl import memory
from ..cdcl.clauses.arena import tag_of
from ..cdcl.runner import Sliced
from ..cdcl.state import OK, TRUE, State
from ..literals import FIRST_INVENTED, NO_LITERAL, negate, positive
from ..native import Struct, hot, kernel, routine
from . import edits
from .agenda import take_best
from .apply import next_step, reward
from .edits import CLAUSE, HEAD_WORDS, Edit, edit_at
from .enter import make_room_for_variables
from .gather import gather, rarest_literal, set_marks, side_end, side_start
from .grid import MOST_CELLS, Grid, allocate, find_grid, has_column, has_row, odd_literal
from .state import Occurrence, Workspace
from .technique import RoundTechnique

_NEED_VARIABLES = 8  # A kernel's status.
_TICKS_PER_CLAUSE = 100  # The reward for one that is saved.
_FEWEST_SPARES = 64


class Factoring(Struct):
    """The grid at hand, and the variables that are ready to be invented."""

    grid: Grid
    spare: int  # The next variable that is not invented yet.
    removals: int  # In this step. Repeated clauses may make them more than the cells.


@hot
def _invent(state: State, work: Workspace, factoring: Factoring) -> int:
    variable = factoring.spare
    state.names[variable] = FIRST_INVENTED + work.variable_counts.factored
    work.fates[variable].is_gone = False
    factoring.spare += 1
    work.variable_counts.factored += 1
    return positive(variable)


@hot
def _remove_row(
    state: State, work: Workspace, factoring: Factoring, edit: Edit, entry: Occurrence
) -> None:
    """Remove a row's cells. `edit` adds its new clause, which gets their tags."""
    edits.write_removal(work, entry.pivot, entry.watch)
    rarest = rarest_literal(work, entry)
    listed = state.watches.lists[rarest]
    set_marks(work, entry, 1)
    for position in range(listed.start, listed.start + listed.size):
        watch = state.watches.pool[position]
        if has_column(factoring.grid, odd_literal(state, work, entry, watch)):
            edit.tag = max(edit.tag, tag_of(state, watch))
            factoring.removals += 1
            if factoring.removals <= MOST_CELLS:
                edits.write_removal(work, rarest, watch)
    set_marks(work, entry, 0)


@routine
def _replace_grid(state: State, work: Workspace, factoring: Factoring) -> None:
    """Put a new variable and its clauses in the grid's place.

    The variable comes first in each clause, since a checker tries RAT on that one. No cell goes
    before all rows are added: a row may recur under another tag, with the same cells.
    """
    grid = factoring.grid
    new = _invent(state, work, factoring)
    edits.write_pair(work, CLAUSE, 0, new, grid.pivot)
    for index in range(1, grid.count + 1):
        if has_column(grid, grid.columns[index].literal):
            edits.write_pair(work, CLAUSE, 0, new, grid.columns[index].literal)
    first, end = side_start(work.gathered, grid.pivot), side_end(work.gathered, grid.pivot)
    factoring.removals = 0
    position = work.edits.size
    for index in range(first, end):
        if has_row(grid, index - first):
            edit = edits.begin(work, CLAUSE, work.gathered.entries[index].tag)
            edits.put(work, edit, negate(new))
            edits.put_others(work, edit, work.gathered.entries[index], NO_LITERAL)
    for index in range(first, end):
        if has_row(grid, index - first):
            edit = edit_at(work.edits.words, position)
            _remove_row(state, work, factoring, edit, work.gathered.entries[index])
            position += HEAD_WORDS + edit.size
    reward(work, _TICKS_PER_CLAUSE * grid.gain)


@kernel
def _factor(state: State, work: Workspace, factoring: Factoring) -> int:
    """Try the agenda's variables. Returns _NEED_VARIABLES, or what `next_step` does."""
    while True:
        status = next_step(state, work)
        if status != OK:
            return status
        if factoring.spare > state.variables:
            return _NEED_VARIABLES
        variable = take_best(state, work, True)
        if variable == 0:
            return OK
        if gather(state, work, variable):
            larger = positive(variable) + (2 * work.gathered.middle < work.gathered.count)
            for sign in range(2):
                if not work.edits.size and find_grid(state, work, factoring.grid, larger ^ sign):
                    _replace_grid(state, work, factoring)


class Factor(RoundTechnique):
    """Adds variables that save clauses."""

    effort_option = "factor_effort"

    def run(self, searched: int) -> Sliced[None]:
        if not self.grant(searched):
            return
        factoring = Factoring(spare=self.state.variables + 1)
        grid = factoring.grid
        grid.longest = self.options["factor_size"]
        grid.least_gain = self.work.elimination_bound + 1  # Or elimination would undo it.
        allocate(grid)
        while (yield from self.work_off(_factor, factoring)) == _NEED_VARIABLES:
            self._add_spares(max(_FEWEST_SPARES, self.state.variables // 8))
            grid.column_of.grow(len(self.state.values))

    def _add_spares(self, count: int) -> None:
        state = self.state
        work = self.work
        first = self.state.variables + 1
        memory.add_variables(state, count)
        make_room_for_variables(state, work)
        work.fates.grow(len(work.notes))
        work.fates.numpy["is_gone"][first:] = True
        for per_literal in (work.counts, work.marks):
            per_literal.grow(len(state.values))
        state.phases.original.numpy[first:] = state.phases.saved.numpy[first:] = TRUE
