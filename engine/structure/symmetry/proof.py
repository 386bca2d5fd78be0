"""Steps of symmetry breaking in extended resolution.

Let s say that a step's clause is false. Each moved variable x gets a fresh successor, defined as
its image if s holds and as x if not. A clause is copied to the successors in two lemmas: without s
the copy is the old clause, and with s it is the image, which check.py has found to follow. The same
two lemmas give the step's own clause. See Heule, Hunt and Wetzler, "Expressing Symmetry Breaking in
DRAT Proofs" (2015).

A fixed variable has a unit clause and keeps its name. The clauses that it satisfies are not copied.
"""

from contextlib import suppress

import numpy as np

from ...cdcl.runner import Sliced
from ...formula import Numbers
from ...proof.buffer import ADD
from ..budget import Budget, BudgetSpentError, run_sliced
from ..derivation import Derivation, ProofTooLargeError
from ..technique import Problem
from .copying import StepCopier, gather, write_step
from .step_formula import (
    enforce_step,
    load_steps,
    take_witness,
)
from .steps import BreakingStep


def _new_copier(
    problem: Problem, steps: list[BreakingStep], derivation: Derivation, budget: Budget
) -> Sliced[StepCopier]:
    names = np.arange(problem.clauses.variables + 1, dtype=np.int32)
    names[list(derivation.renamed)] = list(derivation.renamed.values())
    count = len(problem.clauses.starts) + len(steps)
    copier = StepCopier(names=names, new_names=names.copy(), last_name=derivation.last_variable)
    for per_clause in (copier.is_repeat, copier.visited, copier.touched):
        per_clause.allocate(count)
    yield from load_steps(copier.formula, problem.clauses, steps, budget)
    return copier


def _unit_words(copier: StepCopier, first: int) -> Numbers:
    """The steps that add the fixed literals as units, from this place on the trail."""
    literals = copier.formula.trail.numpy[first : copier.formula.fixed]
    words = np.full(2 * len(literals), ADD, np.int32)
    words[::2] = copier.new_names.numpy[literals >> 1] * (1 - 2 * (literals & 1))
    return words


def _derive(
    copier: StepCopier, step: BreakingStep, derivation: Derivation, budget: Budget
) -> Sliced[None]:
    """Write the whole step, or else nothing: then it raises, and the copier is of no more use."""
    formula, log = copier.formula, copier.log
    take_witness(formula, step, budget)
    copier.cursor = 0
    yield from run_sliced(budget, gather, copier)
    if copier.most_words > derivation.room_left:
        raise ProofTooLargeError
    log.words.grow(copier.most_words, keep=0)
    copier.cursor = log.size = 0
    yield from run_sliced(budget, write_step, copier)
    first_unlogged = formula.fixed + (len(set(step.clause)) == 1)
    enforce_step(formula, budget)
    units = _unit_words(copier, first_unlogged)
    if log.size + len(units) > derivation.room_left:
        raise ProofTooLargeError
    derivation.extend(log.words.numpy[: log.size])
    derivation.extend(units)
    derivation.last_variable = copier.last_name
    copier.names.numpy[step.moved] = copier.new_names.numpy[step.moved]


def derive_steps(
    problem: Problem, steps: list[BreakingStep], derivation: Derivation, budget: Budget
) -> Sliced[list[BreakingStep]]:
    """Derive as many of the first steps as there are room and ticks for, and return them.

    They must be accepted ones. Under `derivation.renamed`, the proof then holds each clause of the
    problem and of these steps, or a unit that satisfies it. Or else propagation refutes it.
    """
    if not steps:
        return []
    try:
        copier = yield from _new_copier(problem, steps, derivation, budget)
    except BudgetSpentError:
        return []
    count = 0
    with suppress(BudgetSpentError, ProofTooLargeError):
        while count < len(steps):
            yield from _derive(copier, steps[count], derivation, budget)
            count = len(steps) if copier.formula.is_refuted else count + 1
    names = copier.names.numpy
    moved = np.flatnonzero(names > derivation.variables)
    derivation.renamed.update(zip(moved.tolist(), names[moved].tolist(), strict=True))
    return steps[:count]
