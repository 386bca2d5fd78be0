"""The time that a backtracker gets beside a CDCL search, and what becomes of its answer.

Nothing foretells how long CDCL will take, but a sample foretells the backtracker's tree. So its
share grows with the work that CDCL has done in vain, over that estimate.

It starts without the solver's assumptions, so it lasts through cubes and queries. If that leads
nowhere, a long one gets a backtracker of its own, and later ones keep the assumptions that stay.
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
_HOPEFUL = 0.1  # With so much of an effort, it is not replaced.
_START_SHARE = 0.05  # Of the search's ticks, for starting under other assumptions.


def assumed_literals(state: State) -> Numbers:
    return as_dimacs(state.assumptions.literals.numpy[: state.assumptions.count])


def refute_assumptions(runner: Runner, assumed: Numbers) -> None:
    """Add the clause of their negations, which must follow from the solver's clauses."""
    state, clause = runner.state, np.append(-assumed, np.int32(0))
    loaded = state.loaded
    runner.with_room(load, state, LoadBatch(numbers=clause, tag=state.safe_tag), len(clause))
    state.loaded = loaded


class BacktrackingTurns(Technique):
    """Runs a backtracker on one system, under some or all of the solver's assumptions.

    The system keeps the numbering that the solver had when it was found.
    """

    def __init__(self, runner: Runner, system: XorSystem) -> None:
        super().__init__(runner)
        self._system = system
        self._names = self.state.names.numpy.copy()
        self._backtracker: Backtracker | None = None
        self._latest = self._assumed_names()  # The solver's assumptions,
        self._assumed = self._latest[:0]  # and those that it has taken over.
        self._searched = 0  # The search's ticks under those,
        self._latest_searched = 0  # and under the solver's.
        self._start_cost = starting_ticks(system) / _START_SHARE
        self._starts_at = 0.0  # In the first of these.

    @property
    def estimate(self) -> float:
        """The ticks that the backtracker needs in all."""
        return self._backtracker.estimate if self._backtracker else math.inf

    @property
    def is_hopeful(self) -> bool:
        return self._effort() >= _HOPEFUL

    @property
    def share_done(self) -> float | None:
        backtracker = self._backtracker
        return backtracker.share_done if backtracker and backtracker.walked else None

    def misses_assumptions(self) -> bool:
        """Whether an inner variable is assumed, of which neither matrix knows."""
        inner = self._names[self._system.equations.inner]
        return bool(np.isin(np.abs(self._assumed_names()), inner).any())

    def run(self, searched: int) -> Sliced[None]:
        """Take a turn after so many ticks of search."""
        is_suited = self._system.share >= _LEAST_SHARE and len(self._system.rest) <= _LARGEST_REST
        if not (is_suited and self.options["backtrack_effort"]):
            return
        self._follow_assumptions(searched)
        if not self._backtracker and self._searched >= self._starts_at:
            self._start()
        if backtracker := self._backtracker:
            while backtracker.is_sampling:
                yield from self._advance(backtracker, self.state.pause)
            end = self.state.counters.ticks + int(self._effort() * searched)
            while backtracker.answer is Answer.UNKNOWN and self.state.counters.ticks < end:
                yield from self._advance(backtracker, min(end, self.state.pause))
            self._take_answer(backtracker)

    def _effort(self) -> float:
        """The backtracker's ticks for each of the search."""
        backtracker = self._backtracker
        if not backtracker or backtracker.answer is not Answer.UNKNOWN:
            return 0.0
        estimate = max(backtracker.estimate, 1)
        trust = min(1, _OVERRUN * estimate / max(backtracker.walked, 1))
        return trust * min(_LEAD * self._searched / estimate, self.options["backtrack_effort"])

    def _assumed_names(self) -> Numbers:
        inner = assumed_literals(self.state)
        return self.state.names.numpy[np.abs(inner)] * np.sign(inner)

    def _follow_assumptions(self, searched: int) -> None:
        latest = self._assumed_names()
        is_same = np.array_equal(latest, self._latest)
        self._latest = latest
        self._latest_searched = self._latest_searched + searched if is_same else 0
        self._searched += searched
        staying = self._assumed[np.isin(self._assumed, latest)]
        is_long = self._latest_searched >= self._start_cost
        if len(staying) < len(self._assumed):
            self._assumed, self._backtracker = staying, None
            self._searched, self._starts_at = 0, self._start_cost
        elif len(staying) < len(latest) and is_long and not self.is_hopeful:
            self._assumed, self._backtracker = latest, None
            self._searched, self._starts_at = self._latest_searched, 0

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
        if backtracker.answer is Answer.SAT:
            self._suggest(self._names[backtracker.model()])
        elif backtracker.answer is Answer.UNSAT:
            is_own = np.isin(self._latest, self._assumed)
            refute_assumptions(self.runner, assumed_literals(self.state)[is_own])

    def _suggest(self, true_names: Numbers) -> None:
        """Make a model the phases, from which the search finds it with no conflict."""
        if (np.isin(np.abs(self._latest), true_names) == (self._latest > 0)).all():
            phases, are_true = self.state.phases, np.isin(self.state.names.numpy, true_names)
            phases.saved.numpy[:] = phases.target.numpy[:] = np.where(are_true, TRUE, FALSE)
            phases.target_size = 0
