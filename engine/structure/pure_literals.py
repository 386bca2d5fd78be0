"""Pure literals, which fixing by symmetry leaves behind: a model stays one if they are set true."""

import numpy as np

from ..cdcl.runner import Sliced
from .budget import Budget, spend
from .clause_set import as_dimacs
from .technique import Findings, Problem

_TICKS_PER_UNIT = 100


def fix_pure_literals(problem: Problem, budget: Budget, findings: Findings) -> Sliced[None]:
    """In a proof, each gives way to a fresh variable that is defined as that constant."""
    occurs = np.diff(problem.clauses.occurrence_starts.numpy) > 0
    literals = np.flatnonzero(occurs).astype(np.int32)
    is_pure = ~occurs[literals ^ 1] & ~problem.is_frozen[literals >> 1]
    pure: list[int] = as_dimacs(literals[is_pure]).tolist()
    yield from spend(budget, len(occurs) + _TICKS_PER_UNIT * len(pure))
    if derivation := problem.new_derivation():
        for literal in pure:
            constant = derivation.renamed[abs(literal)] = derivation.fresh()
            derivation.add([constant if literal > 0 else -constant])
    findings.clauses = [[literal] for literal in pure]
    findings.derivation = derivation
