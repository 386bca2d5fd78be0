"""The time that a backtracker gets beside a CDCL search, and what becomes of its answer.

Nothing foretells how long CDCL will take, but a sample foretells the backtracker's tree. So its
share grows with the work that CDCL has done in vain, over that estimate.
"""

import math

import numpy as np

from ..cdcl import Answer
from ..cdcl.clauses.load import LoadBatch, load
from ..cdcl.runner import Runner, Sliced
from ..cdcl.state import FALSE, TRUE, State
from ..cdcl.technique import Technique
from ..formula import Numbers
from ..structure.clause_set import as_dimacs
from .backtracker import Backtracker, starting_ticks
from .system import XorSystem

_LARGEST_REST = 100_000  # Numbers in the clauses beside the XORs.
_LEAST_SHARE = 0.25  # With fewer XORs, learning tends to pay, and samples are far too low.
_LEAD = 30  # It gets as much as the search if it would take this times the search's work so far.
_OVERRUN = 20  # It gets less and less once it has taken this times its estimate.
_START_SHARE = 0.05  # Of the search under new assumptions, for starting anew.


def assumed_literals(state: State) -> Numbers:
    return as_dimacs(state.assumptions.literals.numpy[: state.assumptions.count])


def refute_assumptions(runner: Runner, assumed: Numbers) -> None:
    """Add the clause of their negations, which must follow from the solver's clauses."""
    state, clause = runner.state, np.append(-assumed, np.int32(0))
    loaded = state.loaded
    runner.with_room(load, state, LoadBatch(numbers=clause, tag=state.safe_tag), len(clause))
    state.loaded = loaded


class BacktrackingTurns(Technique):
    """Runs a backtracker on one system, under the solver's assumptions of the moment.

    The system keeps the numbering that the solver had when it was found.
    """

    def __init__(self, runner: Runner, system: XorSystem) -> None:
        super().__init__(runner)
        self._system = system
        self._names = self.state.names.numpy.copy()
        self._assumed = self._assumed_names()
        self._backtracker: Backtracker | None = None
        self._searched = 0  # Ticks, under these assumptions.
        self._starts_at = 0  # In those.

    @property
    def estimate(self) -> float:
        """The ticks that the backtracker needs in all."""
        return self._backtracker.estimate if self._backtracker else math.inf

    def _effort(self, backtracker: Backtracker) -> float:
        """Its ticks for each of the search."""
        estimate = max(backtracker.estimate, 1)
        hope = _LEAD * self._searched / estimate
        trust = min(1, _OVERRUN * estimate / backtracker.walked) if backtracker.walked else 1
        return min(hope, self.options["backtrack_effort"]) * trust

    @property
    def share_done(self) -> float | None:
        return (
            self._backtracker.share_done if self._backtracker and self._backtracker.walked else None
        )

    def misses_assumptions(self) -> bool:
        """Whether an inner variable is assumed, of which neither matrix knows."""
        inner = self._names[self._system.equations.inner]
        return bool(np.isin(np.abs(self._assumed_names()), inner).any())

    def run(self, searched: int) -> Sliced[None]:
        """Take a turn after so many ticks of search."""
        is_suited = self._system.share >= _LEAST_SHARE and len(self._system.rest) <= _LARGEST_REST
        if not (is_suited and self.options["backtrack_effort"]):
            return
        assumed = self._assumed_names()
        if not np.array_equal(assumed, self._assumed):
            self._assumed, self._backtracker, self._searched = assumed, None, 0
            self._starts_at = starting_ticks(self._system) / _START_SHARE
            return
        self._searched += searched
        if not self._backtracker and self._searched >= self._starts_at:
            self._start()
        if backtracker := self._backtracker:
            while backtracker.is_sampling:
                yield from self._advance(backtracker, self.state.pause)
            end = self.state.counters.ticks + int(self._effort(backtracker) * searched)
            while backtracker.answer is Answer.UNKNOWN and self.state.counters.ticks < end:
                yield from self._advance(backtracker, min(end, self.state.pause))
            self._take_answer(backtracker)

    def _assumed_names(self) -> Numbers:
        inner = assumed_literals(self.state)
        return np.sort(self.state.names.numpy[np.abs(inner)] * np.sign(inner))

    def _start(self) -> None:
        """It does without assumptions on variables that are newer than the system."""
        true = np.flatnonzero(np.isin(self._names, self._assumed))
        false = np.flatnonzero(np.isin(-self._names, self._assumed))
        assumed = np.concatenate((true, -false)).astype(np.int32)
        variables = len(self._names) - 1
        self._backtracker = Backtracker(self._system, variables, assumed, self.runner.seed)
        self.state.counters.ticks += self._backtracker.ticks

    def _advance(self, backtracker: Backtracker, until: int) -> Sliced[None]:
        counters, before = self.state.counters, backtracker.ticks
        backtracker.run(until - counters.ticks)
        counters.ticks += backtracker.ticks - before
        yield from self.runner.rest()

    def _take_answer(self, backtracker: Backtracker) -> None:
        """A model only becomes the phases, from which the search finds it with no conflict."""
        state, phases = self.state, self.state.phases
        if backtracker.answer is Answer.UNSAT:
            refute_assumptions(self.runner, assumed_literals(state))
        elif backtracker.answer is Answer.SAT:
            are_true = np.isin(state.names.numpy, self._names[backtracker.model()])
            phases.saved.numpy[:] = phases.target.numpy[:] = np.where(are_true, TRUE, FALSE)
            phases.target_size = 0
