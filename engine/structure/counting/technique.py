"""Counting: recover cardinality constraints, and refute them or find values that keep them.

A flow comes first, then a remainder, then a linear program, and last a search for a packing. A
refutation is checked by separate code before it counts, and a model by whoever uses it.
"""

import numpy as np

from ....protocol.structure import CARDINALITIES
from ...cdcl.runner import Sliced
from ...formula import Numbers
from ..budget import Budget
from ..technique import Findings, Problem
from .check import is_refutation
from .completion import completed
from .constraints import Constraints
from .flow import decide_by_flow
from .packing import find_packing
from .proof import derive_contradiction
from .recovery import Recovery, recover
from .remainders import refute_by_remainder
from .simplex import refute_by_simplex
from .sums import Sum

_LEAST_CHOSEN = 0.1  # The share of the variables that a flow must set, for a model to be tried.
_LEAST_COUNTED = 0.5  # The share of the variables that an objective has.
_SIMPLEX_TICKS = 400_000
_SIMPLEX_TICKS_PER_INPUT = 300_000  # Of an objective.
_MOST_SIMPLEX_TICKS = 300_000_000


def _objective(constraints: Constraints) -> int | None:
    """The constraint that bounds most variables together, as in packing and covering."""
    is_wide = (constraints.bounds > 1) & (constraints.bounds < constraints.sizes - 1)
    if not is_wide.any():
        return None
    widest = int(np.argmax(constraints.sizes * is_wide))
    variables = np.count_nonzero(np.bincount(constraints.literals >> 1))
    return widest if constraints.sizes[widest] >= _LEAST_COUNTED * variables else None


class CountingAttempt:
    """One try to decide a formula by the constraints that were recovered from it."""

    def __init__(
        self, problem: Problem, recovery: Recovery, budget: Budget, findings: Findings
    ) -> None:
        self._problem, self._recovery = problem, recovery
        self._budget, self._findings = budget, findings

    def run(self) -> Sliced[None]:
        recovery, budget = self._recovery, self._budget
        constraints = None
        for view in (recovery.through_auxiliaries, recovery.as_spelt):
            constraints = yield from view(budget)
            self._findings.counts[CARDINALITIES] = recovery.count
            if constraints and (yield from self._decide(constraints)):
                return
        if constraints:
            yield from self._pack(constraints)

    def _decide(self, constraints: Constraints) -> Sliced[bool]:
        budget = self._budget
        outcome = yield from decide_by_flow(constraints, budget)
        if isinstance(outcome, Sum):
            return (yield from self._refute(outcome))
        if contradiction := (yield from refute_by_remainder(constraints, budget)):
            return (yield from self._refute(contradiction))
        is_much = len(outcome) >= _LEAST_CHOSEN * self._recovery.principal_count
        if is_much and (yield from self._guess(outcome)):
            return True
        ticks = _SIMPLEX_TICKS
        if (objective := _objective(constraints)) is not None:
            ticks += _SIMPLEX_TICKS_PER_INPUT * int(constraints.sizes[objective])
        ticks = min(ticks, _MOST_SIMPLEX_TICKS)
        contradiction = yield from refute_by_simplex(constraints, ticks, budget)
        return contradiction is not None and (yield from self._refute(contradiction))

    def _pack(self, constraints: Constraints) -> Sliced[None]:
        """This may take seconds, and any model is of little use to a job that asks for more."""
        objective = _objective(constraints)
        if objective is None or self._problem.is_frozen[constraints.literals >> 1].any():
            return
        if (packing := (yield from find_packing(constraints, objective, self._budget))) is not None:
            yield from self._guess(packing)

    def _guess(self, literals: Numbers) -> Sliced[bool]:
        self._findings.guess = yield from completed(self._problem.clauses, literals, self._budget)
        return self._findings.guess is not None

    def _refute(self, contradiction: Sum) -> Sliced[bool]:
        problem, counters = self._problem, self._recovery.counters
        tallies = {counters.constraints.at_most(i): t for i, t in enumerate(counters.tallies)}
        if not (yield from is_refutation(problem.clauses, contradiction, tallies, self._budget)):
            return False
        if derivation := problem.new_derivation():
            yield from derive_contradiction(problem, contradiction, derivation, self._budget)
        self._findings.clauses, self._findings.derivation = [[]], derivation
        return True


def reason_by_counting(problem: Problem, budget: Budget, findings: Findings) -> Sliced[None]:
    if len(problem.clauses.literals):
        recovery = yield from recover(problem.clauses, budget)
        yield from CountingAttempt(problem, recovery, budget, findings).run()
