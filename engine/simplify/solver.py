"""A CDCL solver that simplifies its clauses now and then."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...protocol.options import Value
from .. import warm
from ..cdcl import Answer, Cdcl
from ..cdcl.clauses.given import given_clauses
from ..cdcl.numbering import ELIMINATED
from ..cdcl.runner import Runner, Sliced
from ..cdcl.schedule import NEVER, Options, Step, Stopwatch, search_ticks
from ..cdcl.search import search
from ..cdcl.state import TRUE, UNSET
from ..formula import as_units
from ..proof import ProofLog
from .enter import make_room_for_variables
from .reconstruct import close_gap, extend
from .restore import take_back
from .round import Simplifier


class Simplified(NamedTuple):
    """A formula in a numbering of its own, and the way back to the one that it came from."""

    numbers: NDArray[np.int32]
    origins: NDArray[np.int32]  # Per variable, its number there. Invented ones come after those.
    stack: NDArray[np.int32]


class Simplifying(Step):
    activity = "simplifying"

    def __init__(self, options: Options, simplifier: Simplifier) -> None:
        self._simplifier = simplifier
        self._interval: int = options["simplify_interval"]
        self._eliminate_every: int = options["eliminate_every"]
        self._count = self._rounds = 0
        self._watch = Stopwatch()
        self.granted = 0  # Ticks to take shares of, in place of the search's.
        self.due = self._interval or NEVER

    def run(self, runner: Runner) -> Sliced[None]:
        state = runner.state
        self._count += 1
        pause = self._interval * self._count * math.log10(self._count + 9)
        self.due = state.counters.conflicts + int(pause) if pause else NEVER
        granted, self.granted = self.granted, 0
        is_worthwhile = self._simplifier.is_worthwhile(search_ticks(state) - self._watch.start)
        if warm.has_later_kernels() and (granted or is_worthwhile):
            self._rounds += 1
            eliminates = granted > 0 or self._rounds % self._eliminate_every == 0
            yield from self._simplifier.run(granted or self._watch.lap(state), eliminates)


class SimplifyingCdcl(Cdcl):
    """No new clause or assumption may name an eliminated variable, unless it `keep_eliminated`.

    A frozen variable is never eliminated. Those that are assumed or brought back get frozen.
    """

    def __init__(
        self, options: dict[str, Value] | None = None, seed: int = 0, proof: ProofLog | None = None
    ) -> None:
        super().__init__(options, seed, proof)
        self.simplifier = Simplifier(self._runner, self.options)
        self._step = Simplifying(self.options, self.simplifier)
        self.steps.append(self._step)

    @property
    def removed_variables(self) -> int:
        tally = self.simplifier.dense.tally
        return tally.eliminated + tally.substituted - tally.factored

    def keep_eliminated(self) -> None:
        """Before any simplifying, in a solver with neither tags nor a proof."""
        self.simplifier.dense.keeps_all = True

    def admit(self, literals: NDArray[np.int32]) -> NDArray[np.int32]:
        if self.simplifier.dense.keeps_all and len(gone := self._restore(np.abs(literals))):
            self.freeze(gone)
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
        make_room_for_variables(self.state, self.simplifier.dense)
        self.simplifier.dense.notes.numpy["is_frozen"][np.abs(inner)] = True

    def simplify_next(self, ticks: int) -> None:
        """Make a round due now, whose techniques take their shares of so many ticks."""
        self._step.due, self._step.granted = 0, ticks

    def simplify(self, ticks: int) -> Sliced[Answer]:
        """Load what waits and run such a round, with no search. UNKNOWN leaves it settled."""
        self.simplify_next(ticks)
        while True:
            answer = self.run(self.options["slice_ticks"], conflicts=0)
            if answer is not Answer.UNKNOWN:
                return answer
            if not self._step.granted and not self.is_busy:
                return Answer(self.with_room(lambda: search(self.state, 0, 0)))
            yield

    def model(self) -> NDArray[np.bool_]:
        state = self.state
        true = state.names.numpy[state.values.numpy[::2] == TRUE]
        return extend(close_gap(true, self.variables), self._stack(), self.variables)

    def extract(self) -> Simplified:
        """For a solver that has just ended a round, and settled. Frozen units stay as clauses."""
        state = self.state
        origins = close_gap(state.names.numpy, self.variables)
        signs = state.values.numpy[::2]
        stack = np.concatenate((self._stack(), as_units((origins * signs)[signs != UNSET])))
        make_room_for_variables(state, self.simplifier.dense)
        fixed = np.flatnonzero(self.simplifier.dense.notes.numpy["is_frozen"] & (signs != UNSET))
        numbers = np.concatenate((given_clauses(state), as_units(fixed * signs[fixed])))
        return Simplified(numbers, origins, stack)

    def _restore(self, variables: NDArray[np.int32]) -> NDArray[np.int32]:
        """Bring back those that are eliminated, and return them."""
        state = self.state
        super().admit(variables[:0])  # A round under way may eliminate more.
        known = variables[(variables > 0) & (variables <= self.variables)]
        if not len(gone := known[state.named.numpy[known] == ELIMINATED]):
            return gone
        clauses, needed = take_back(self.simplifier.dense.stack, gone, self.variables)
        self._add_variables(np.setdiff1d(needed, state.names.numpy))
        by_name = np.argsort(state.names.numpy, kind="stable").astype(np.int32)
        places = np.searchsorted(state.names.numpy, np.abs(clauses), sorter=by_name)
        if len(clauses):
            self._queue(by_name[places] * np.sign(clauses), tag=0)
        return gone

    def _stack(self) -> NDArray[np.int32]:
        stack = self.simplifier.dense.stack
        return close_gap(stack.words.numpy[: stack.size], self.variables)
