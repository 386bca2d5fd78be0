"""A CDCL solver that simplifies its clauses now and then."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..cdcl import Answer
from ..cdcl.clauses.given import given_clauses
from ..cdcl.numbering import ELIMINATED
from ..cdcl.runner import Sliced
from ..cdcl.search import search
from ..cdcl.state import TRUE, UNSET
from ..cdcl.technique import step_of
from ..formula import as_units
from ..gauss import GaussCdcl
from .enter import make_room_for_variables
from .reconstruct import close_gap, extend
from .restore import take_back
from .round import Simplifier
from .state import VariableCounts


class Simplified(NamedTuple):
    """A formula in a numbering of its own, and the way back to the one that it came from."""

    numbers: NDArray[np.int32]
    origins: NDArray[np.int32]  # Per variable, its number there. Invented ones come after those.
    stack: NDArray[np.int32]


class SimplifyingCdcl(GaussCdcl):
    """A CDCL solver with rounds of simplifying as its last step.

    No new clause or assumption may name an eliminated variable, except after `keep_eliminated`.
    A frozen variable is never eliminated. Those that are assumed or brought back get frozen.
    """

    schedule = (*GaussCdcl.schedule, Simplifier)

    @cached_property
    def simplifier(self) -> Simplifier:
        return step_of(self.steps, Simplifier)

    def statistics(self) -> dict[str, int]:
        counts = self.simplifier.work.variable_counts
        own = {name: getattr(counts, name) for name in VariableCounts.fields}
        return super().statistics() | own

    @property
    def removed_variables(self) -> int:
        counts = self.simplifier.work.variable_counts
        return counts.eliminated + counts.substituted - counts.factored

    def keep_eliminated(self) -> None:
        """Let eliminated variables come back. Call it first, in a solver with no tags or proof."""
        self.simplifier.work.keeps_all = True

    def admit(self, literals: NDArray[np.int32]) -> NDArray[np.int32]:
        if self.simplifier.work.keeps_all:
            restored = self._restore(np.abs(literals))
            if len(restored):
                self.freeze(restored)
        return super().admit(literals)

    def make_available(self, first: int, last: int) -> None:
        """Have all variables from `first` on, and at least up to `last`, without freezing them."""
        self._restore(np.arange(first, max(last, self.variables) + 1, dtype=np.int32))
        super().admit(np.array([last], np.int32))

    def force_phases(self, literals: NDArray[np.int32]) -> None:
        self.freeze(literals)
        super().force_phases(literals)

    def freeze(self, variables: ArrayLike) -> None:
        inner = self.admit(np.array(variables, np.int32))
        make_room_for_variables(self.state, self.simplifier.work)
        self.simplifier.work.notes.numpy["is_frozen"][np.abs(inner)] = True

    def simplify_next(self, ticks: int) -> None:
        """Make a round due now, whose techniques take their shares of so many ticks."""
        self.simplifier.due = 0
        self.simplifier.granted = ticks

    def simplify(self, ticks: int) -> Sliced[Answer]:
        """Load what waits and run such a round, with no search. UNKNOWN leaves it settled."""
        self.simplify_next(ticks)
        while True:
            answer = self.run(self.options["slice_ticks"], conflicts=0)
            if answer is not Answer.UNKNOWN:
                return answer
            if not self.simplifier.granted and not self.is_busy:
                return Answer(self.with_room(search, self.state, 0, 0))
            yield

    def model(self) -> NDArray[np.bool_]:
        state = self.state
        true = state.names.numpy[state.values.numpy[::2] == TRUE]
        return extend(close_gap(true, self.variables), self._stack(), self.variables)

    def extract(self) -> Simplified:
        """The formula after a round that has ended and settled. Frozen units stay as clauses."""
        state = self.state
        origins = close_gap(state.names.numpy, self.variables)
        signs = state.values.numpy[::2]
        stack = np.concatenate((self._stack(), as_units((origins * signs)[signs != UNSET])))
        make_room_for_variables(state, self.simplifier.work)
        fixed = np.flatnonzero(self.simplifier.work.notes.numpy["is_frozen"] & (signs != UNSET))
        numbers = np.concatenate((given_clauses(state), as_units(fixed * signs[fixed])))
        return Simplified(numbers, origins, stack)

    def _restore(self, variables: NDArray[np.int32]) -> NDArray[np.int32]:
        """Bring back those that are eliminated, and return them."""
        state = self.state
        super().admit(variables[:0])  # A round under way may eliminate more.
        known = variables[(variables > 0) & (variables <= self.variables)]
        gone = known[state.named.numpy[known] == ELIMINATED]
        if not len(gone):
            return gone
        clauses, needed = take_back(self.simplifier.work.stack, gone, self.variables)
        self._add_variables(np.setdiff1d(needed, state.names.numpy))
        by_name = np.argsort(state.names.numpy, kind="stable").astype(np.int32)
        places = np.searchsorted(state.names.numpy, np.abs(clauses), sorter=by_name)
        if len(clauses):
            self._queue(by_name[places] * np.sign(clauses), tag=0)
        return gone

    def _stack(self) -> NDArray[np.int32]:
        stack = self.simplifier.work.stack
        return close_gap(stack.words.numpy[: stack.size], self.variables)
