"""When a solver looks for XORs, and how long it keeps their matrix.

The step follows each cleaning, where the solver is on the top level anyway. A look that finds
nothing counts no ticks. So without XORs, a solver searches just as it would without the step.
A proof cannot show the sums of the matrix, so a solver with one never looks.
"""

import numpy as np

from .. import warm
from ..cdcl.clauses.clean import Cleaning
from ..cdcl.clauses.given import given_clauses
from ..cdcl.matrix.setup import remove_matrix, set_matrix
from ..cdcl.runner import Runner, Sliced
from ..cdcl.search import search
from ..cdcl.technique import Step, search_ticks, step_of
from ..structure.budget import UNLIMITED, Budget
from .links import linked_literals
from .system import XorSystem, find_system
from .turns import BacktrackingTurns, assumed_literals, refute_assumptions

_LOOK_TICKS, _LOOK_TICKS_PER_LITERAL = 300_000, 15
_LARGEST, _LARGEST_UNEARNED = 2_000_000, 1_000_000  # Literals. A look is hardly sliced.
_LINKED_SHARE = 0.1  # Of the literals, for a look that the search has not earned.
_BACKOFF = 4  # The next look waits so many times as long after one that was of no use.
_PAUSE_TICKS = 100_000
_WITHIN_REACH = 1e11  # Ticks: about a quarter of an hour.

# What a matrix may cost, in ticks for each tick of the rest of the search.
_TRIAL = 300  # The conflicts before that is asked.
_PER_REASON = 1.0  # For each of its reasons that a conflict needs, on average.
_LONG_ALLOWANCE = 0.25  # Long XORs come into play only near a model, where clauses fail on them.
_LONG_ROW = 4  # Inner variables.


class Gauss(Step):
    """Keeps the solver's matrix, and gives a backtracker its turns."""

    activity = "backtracking"
    _has_glanced = False
    _cleanings = 0
    _looked_at = 0  # In the search's ticks,
    _conflicts = 0  # in conflicts,
    _loaded = 0  # and in clauses.
    _patience = 1
    _allowance = 0.0

    def __init__(self, runner: Runner) -> None:
        super().__init__(runner)
        self._is_on = self.options["gauss_effort"] > 0 and not runner.proof
        self.turns: BacktrackingTurns | None = None  # If it has found XORs.

    def follow(self, steps: list[Step]) -> None:
        self._cleaning = step_of(steps, Cleaning)

    def is_due(self) -> bool:
        return self._is_on and self._cleaning.runs > self._cleanings

    @property
    def needs_gates(self) -> bool:
        """Whether a backtracker has a chance. It would lose that on the simplified formula."""
        return self.turns is not None and self.turns.estimate <= _WITHIN_REACH

    def figures(self) -> dict[str, float]:
        figures: dict[str, float] = {}
        if rows := len(self.state.matrix.rows):
            figures["xors"] = rows
        if self.turns and (done := self.turns.share_done) is not None:
            figures["backtracked"] = done
        return figures

    def run(self) -> Sliced[None]:
        searched = self.lap()
        self._cleanings = self._cleaning.runs
        self._review_matrix()
        if warm.has_later_kernels() and (self._meets_long_xors() or self._should_look()):
            yield from self._look()
        if self.turns:
            yield from self.turns.run(searched)

    def precede_round(self) -> Sliced[None]:
        """A round of simplifying may come before any cleaning, and hide the XORs."""
        self._review_matrix()
        if self._is_on and self._meets_long_xors():
            yield from self._look()
            if self.turns:
                yield from self.turns.run(0)
            self.runner.with_room(search, self.state, 0, 0)

    def _meets_long_xors(self) -> bool:
        """Whether this is its first glance at the formula, and much of that is long XORs."""
        size, is_first = self._size(), not self._has_glanced
        self._has_glanced = True
        if not is_first or size > _LARGEST_UNEARNED:
            return False
        return linked_literals(self.state) >= _LINKED_SHARE * size

    def _size(self) -> int:
        """About the count of the formula's literals."""
        state = self.state
        return state.arena.learnt_from + state.watches.used // 4 + state.variables

    def _review_matrix(self) -> None:
        """Remove a matrix that conflicts need too seldom for what it costs."""
        matrix, conflicts = self.state.matrix, self.state.counters.conflicts - self._conflicts
        if len(matrix.rows) and conflicts >= _TRIAL:
            others = search_ticks(self.state) - self._looked_at - matrix.ticks
            if matrix.ticks > (self._allowance + _PER_REASON * matrix.reasons / conflicts) * others:
                remove_matrix(self.state)
                self._patience *= _BACKOFF
            elif matrix.reasons:
                self._patience = 1

    def _should_look(self) -> bool:
        """It looks again if clauses have come, or if an inner variable is assumed."""
        state, size = self.state, self._size()
        if self.turns and self.turns.is_hopeful:
            return False
        is_stale = state.loaded != self._loaded or (self.turns and self.turns.misses_assumptions())
        if not is_stale or size > _LARGEST:
            return False
        earned = self.options["gauss_effort"] * (self.lap_start - self._looked_at)
        return earned >= self._patience * (_LOOK_TICKS + _LOOK_TICKS_PER_LITERAL * size)

    def _look(self) -> Sliced[None]:
        state = self.state
        self._looked_at, self._conflicts = search_ticks(state), state.counters.conflicts
        self._loaded = state.loaded
        self.turns = None
        remove_matrix(state)
        system = yield from self._find_system()
        if not system:
            self._patience *= _BACKOFF
        elif not system.equations.is_consistent:
            refute_assumptions(self.runner, np.zeros(0, np.int32))
        else:
            set_matrix(state, system.equations.outer, system.equations.table(), state.safe_tag)
            has_long_rows = len(system.equations.inner) >= _LONG_ROW * len(state.matrix.rows)
            self._allowance = _LONG_ALLOWANCE if has_long_rows else 0.0
            self.turns = BacktrackingTurns(self.runner, system)

    def _find_system(self) -> Sliced[XorSystem | None]:
        state, counters = self.state, self.state.counters
        budget = Budget(ticks=counters.ticks, limit=UNLIMITED, slice_ticks=_PAUSE_TICKS)
        numbers = given_clauses(state)
        slices = find_system(numbers, state.variables, np.abs(assumed_literals(state)), budget)
        try:
            while True:
                next(slices)
                counters.ticks = budget.ticks
                yield from self.runner.rest()
        except StopIteration as end:
            counters.ticks = budget.ticks
            return end.value
