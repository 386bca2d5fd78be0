"""The SAT solver behind a loop of calls that runs in slices, as those of MaxSAT and of subsets."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..protocol.options import Value
from .cdcl import Answer
from .cdcl.numbering import ELIMINATED
from .cdcl.runner import Sliced
from .cdcl.state import FALSE, TRUE
from .cdcl.technique import NEVER, search_ticks
from .formula import Numbers
from .incremental.constraints.sink import ClauseSink
from .incremental.growing import with_spares
from .simplify import SimplifyingCdcl

OWN_TAG = 1  # Of clauses that do not follow from the formula, so that nothing on them is shared.

_CALL_TICKS = 5000  # What Python spends on one,
_ENCODING_TICKS = 150  # and on each number of an encoding.

Values = NDArray[np.bool_]  # For each variable from 1 on.


class Oracle(SimplifyingCdcl):
    """A solver on the `shared` variables of a formula, and on fresh ones that only it has.

    Later clauses and assumptions may name the fresh variables and the `frozen` ones.
    """

    def __init__(
        self, clauses: Numbers, shared: int, frozen: ArrayLike, options: dict[str, Value], seed: int
    ) -> None:
        super().__init__(options | {"lucky": "off"}, seed)
        self.shared = self._last_fresh = shared
        self.admit(np.array([shared], np.int32))
        self.add_clauses(clauses)
        self.freeze(frozen)
        # An actor puts a search here that keeps to its job's limits.
        self.limited_run: Callable[[int, int], Answer] | None = None
        self._slice_end = 0

    def fresh_variable(self) -> int:
        self._last_fresh += 1
        return self._last_fresh

    def add_own(self, numbers: ArrayLike, tag: int = OWN_TAG) -> None:
        """Add clauses. Those that only define fresh variables may have the tag 0."""
        if self._last_fresh > self.variables:
            last = with_spares(self._last_fresh, self.variables)
            self.freeze(np.arange(self.variables + 1, last + 1))
        self.add_clauses(numbers, tag)

    def add_encoding(self, sink: ClauseSink) -> None:
        """Add clauses that define fresh variables, and count the work of making them."""
        self.add_own(sink.numbers, tag=0)
        self.charge(_ENCODING_TICKS * len(sink.numbers))

    def not_eliminated(self, literals: Numbers) -> list[int]:
        """Those that the next call may assume, even if they are not frozen."""
        if self.is_busy:
            self.admit(literals[:0])  # A round under way may eliminate more.
        return literals[self.state.named.numpy[np.abs(literals)] != ELIMINATED].tolist()

    def charge(self, ticks: int) -> None:
        """Count work that was done outside the solver."""
        self.state.counters.ticks += ticks
        self.state.counters.step_ticks += ticks

    def rest(self) -> Sliced[None]:
        """Pause, if the slice is over."""
        if self.state.counters.ticks >= self._slice_end:
            yield
            self._slice_end = self.state.counters.ticks + self.options["slice_ticks"]

    def ask(
        self,
        assumptions: ArrayLike,
        conflicts: int = NEVER,
        is_moot: Callable[[], bool] = bool,
        quiet_ticks: int = NEVER,
    ) -> Sliced[Answer]:
        """Solve, or give UNKNOWN: after so many conflicts, or once a pause has made the call moot.

        It also gives up after `quiet_ticks` without a conflict, on its way to a model.
        """
        counters = self.state.counters
        self.charge(_CALL_TICKS + np.size(assumptions))
        yield from self.rest()
        self.assume(assumptions)
        self.calls.count += 1
        ceiling = min(counters.conflicts + conflicts, NEVER)
        while not is_moot():
            ticks = max(min(self._slice_end - counters.ticks, quiet_ticks), 1)
            conflicts_before, end = counters.conflicts, counters.ticks + ticks
            quiet_end = search_ticks(self.state) + quiet_ticks
            answer = (self.limited_run or self.run)(ticks, ceiling - counters.conflicts)
            if answer is not Answer.UNKNOWN or counters.conflicts >= ceiling:
                return answer
            if counters.conflicts == conflicts_before and search_ticks(self.state) >= quiet_end:
                break
            if counters.ticks < end:  # A limit of its job has stopped it.
                self._slice_end = 0
            yield from self.rest()
        return Answer.UNKNOWN

    def shared_values(self) -> Values:
        """After SAT, the model on the shared variables."""
        self.charge(self.variables + self.simplifier.work.stack.size)
        return self.model()[: self.shared]

    def prefer(self, values: Values, is_lasting: bool) -> None:
        """Try these values first: at the next decision on each, or if it `is_lasting` at all."""
        names, phases = self.state.names.numpy, self.state.phases
        are_named = np.flatnonzero((names > 0) & (names <= len(values)))
        signs = np.where(values[names[are_named] - 1], TRUE, FALSE)
        phases.saved.numpy[are_named] = phases.target.numpy[are_named] = signs
        phases.forced.numpy[are_named] = signs
        phases.has_forced = is_lasting
        self.charge(len(values))
