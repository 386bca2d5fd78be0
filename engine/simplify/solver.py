"""A CDCL solver that simplifies its clauses now and then."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...protocol.options import Value
from .. import warm
from ..cdcl import Answer, Cdcl
from ..cdcl.given import given_clauses
from ..cdcl.runner import Runner, Sliced
from ..cdcl.schedule import NEVER, Options, Step, Stopwatch, search_ticks
from ..cdcl.search import search
from ..cdcl.state import TRUE, UNSET
from ..proof import Ledger
from .enter import make_room_for_variables
from .reconstruct import close_gap, extend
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
    """Once a variable is eliminated, no new clause or assumption may name it.

    Assumed variables are frozen: they are never eliminated.
    """

    def __init__(
        self, options: dict[str, Value] | None = None, seed: int = 0, proof: Ledger | None = None
    ) -> None:
        super().__init__(options, seed, proof)
        self.simplifier = Simplifier(self._runner, self.options)
        self._step = Simplifying(self.options, self.simplifier)
        self.steps.append(self._step)

    @property
    def removed_variables(self) -> int:
        tally = self.simplifier.dense.tally
        return tally.eliminated + tally.substituted - tally.factored

    def freeze(self, variables: Iterable[int]) -> None:
        inner = self.admit(np.array(list(variables), np.int32))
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
        """For a solver that has just ended a round, and settled."""
        state = self.state
        origins = close_gap(state.names.numpy, self.variables)
        signs = state.values.numpy[::2]
        units = np.zeros((np.count_nonzero(signs), 2), np.int32)
        units[:, 0] = (origins * signs)[signs != UNSET]
        stack = np.concatenate((self._stack(), units.ravel()))
        return Simplified(given_clauses(state), origins, stack)

    def _stack(self) -> NDArray[np.int32]:
        stack = self.simplifier.dense.stack
        return close_gap(stack.words.numpy[: stack.size], self.variables)
