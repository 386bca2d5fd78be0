"""Counting: recover cardinality constraints, and refute them or find values that keep them.

A flow comes first, then a remainder, then a linear program. A refutation is checked by separate
code before it counts, and a model is checked by whoever uses it.
"""

import numpy as np

from ....protocol.structure import CARDINALITIES
from ...cdcl.runner import Sliced
from ..budget import Budget
from ..technique import Findings, Problem
from .check import is_refutation
from .completion import completed
from .constraints import Constraints
from .flow import decide_by_flow
from .proof import derive_contradiction
from .recovery import Recovery, recover
from .remainders import refute_by_remainder
from .simplex import refute_by_simplex
from .sums import Sum

_LEAST_CHOSEN = 0.1  # The share of the variables that a flow must set, for a model to be tried.
_SIMPLEX_TICKS = 400_000
_SIMPLEX_TICKS_PER_INPUT = 300_000  # Of the largest counter, if it is a large one.
_MOST_SIMPLEX_TICKS = 300_000_000


def _simplex_ticks(constraints: Constraints) -> int:
    """One bound on many of the variables is the sign of a problem of packing or covering."""
    is_wide = (constraints.bounds > 1) & (constraints.bounds < constraints.sizes - 1)
    widest = int(constraints.sizes.max(initial=0, where=is_wide))
    if not widest or 2 * widest < np.count_nonzero(np.bincount(constraints.literals >> 1)):
        return _SIMPLEX_TICKS
    return min(_MOST_SIMPLEX_TICKS, _SIMPLEX_TICKS + _SIMPLEX_TICKS_PER_INPUT * widest)


def _decide(
    problem: Problem,
    recovery: Recovery,
    constraints: Constraints,
    budget: Budget,
    findings: Findings,
) -> Sliced[Sum | None]:
    """Returns a contradiction, or may leave a guess."""
    outcome = yield from decide_by_flow(constraints, budget)
    if isinstance(outcome, Sum):
        return outcome
    if contradiction := (yield from refute_by_remainder(constraints, budget)):
        return contradiction
    if len(outcome) >= _LEAST_CHOSEN * np.count_nonzero(recovery.is_principal):
        findings.guess = yield from completed(problem.clauses, outcome, budget)
    if findings.guess is not None:
        return None
    return (yield from refute_by_simplex(constraints, _simplex_ticks(constraints), budget))


def _report(
    problem: Problem, recovery: Recovery, contradiction: Sum, budget: Budget, findings: Findings
) -> Sliced[None]:
    counters = recovery.counters
    tallies = {counters.constraints.at_most(i): tally for i, tally in enumerate(counters.tallies)}
    if not (yield from is_refutation(problem.clauses, contradiction, tallies, budget)):
        return
    if derivation := problem.new_derivation():
        yield from derive_contradiction(problem, contradiction, derivation, budget)
    findings.clauses, findings.derivation = [[]], derivation


def reason_by_counting(problem: Problem, budget: Budget, findings: Findings) -> Sliced[None]:
    if not len(problem.clauses.literals):
        return
    recovery = yield from recover(problem.clauses, budget)
    for view in (recovery.through_auxiliaries, recovery.as_spelt):
        constraints = yield from view(budget)
        findings.counts[CARDINALITIES] = recovery.count
        if constraints is None:
            continue
        if contradiction := (yield from _decide(problem, recovery, constraints, budget, findings)):
            yield from _report(problem, recovery, contradiction, budget, findings)
        if findings.clauses or findings.guess is not None:
            return
