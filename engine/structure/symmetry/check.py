"""The guard against a wrong symmetry: it checks that each step is substitution redundant.

Assume that the step's clause is false, and propagate. Then the image of that clause under the
witness, and of each clause in force, must be true, be a clause in force, or follow by propagation
(Buss and Thapen, 2019). It shares no code with the search for symmetries.
"""

from contextlib import suppress

import numpy as np

from ...cdcl.runner import Sliced
from ...literals import negate, positive
from ...native import Array, Struct, hot, i32, i64, kernel, routine, u8
from ..budget import Budget, BudgetSpentError, is_slice_over, run_sliced
from ..clause_set import clause_size, occurrence_count
from ..technique import Problem
from .image_lookup import (
    ImageLookup,
    collect_partners,
    fill_lookup,
    image_is_known,
    images_are_partners,
)
from .step_formula import (
    NOT_PACKED,
    TRUE,
    UNSET,
    StepFormula,
    apply_witness,
    assign,
    enforce_step,
    falsify_step,
    is_changed,
    load_steps,
    propagate,
    take_witness,
    unassign_down_to,
)
from .steps import ALWAYS_TRUE, BreakingStep

_OPEN, _HOLDS, _MALFORMED, _FROZEN, _UNREPAIRED, _BREAKS = range(6)
_FAULTS = {
    _MALFORMED: "its witness moves a variable twice, or has one that the formula lacks",
    _FROZEN: "its witness moves a frozen variable",
    _UNREPAIRED: "its witness does not make it true",
    _BREAKS: "its witness may falsify another clause",
}


class WrongStepError(Exception):
    """A step of symmetry breaking might make a satisfiable formula unsatisfiable."""

    def __init__(self, index: int, step: BreakingStep, fault: str) -> None:
        super().__init__(f"step {index} of symmetry breaking, clause {list(step.clause)}: {fault}")
        self.index = index


class _StepCheck(Struct):
    """The formula, and how far the step at hand is checked."""

    formula: StepFormula
    lookup: ImageLookup
    is_frozen: Array[u8]
    last_moved: Array[i64]  # Per variable, the number of the last witness that moved it.
    witnesses: int
    visited: Array[i32]  # Per clause, the clause of the last step that looked at it.
    cursor: int  # Among the moved literals, two for each variable.
    verdict: int


@routine
def _image_follows(formula: StepFormula, clause: int, budget: Budget) -> bool:
    """Whether propagation refutes the negation of the clause's image."""
    before, follows = formula.assigned, False
    for position in range(formula.clauses.starts[clause], formula.clauses.starts[clause + 1]):
        image = formula.images[formula.clauses.literals[position]]
        follows |= formula.values[image] == TRUE
        if formula.values[image] == UNSET:
            assign(formula, negate(image))
    follows = follows or propagate(formula, before, budget)
    budget.ticks += 2 + formula.assigned - before
    unassign_down_to(formula, before)
    return follows


@routine
def _keeps_clauses_of(check: _StepCheck, literal: int, budget: Budget) -> bool:
    """Whether the images of the literal's clauses hold."""
    formula, clauses = check.formula, check.formula.clauses
    collect_partners(check.lookup, formula, formula.images[literal])
    budget.ticks += occurrence_count(clauses, formula.images[literal])
    budget.ticks += 4 + occurrence_count(clauses, literal)
    for place in range(clauses.occurrence_starts[literal], clauses.occurrence_starts[literal + 1]):
        clause, partners = clauses.occurrences[place], formula.partners[place]
        if clause >= formula.current:
            break
        if partners != NOT_PACKED and images_are_partners(check.lookup, formula, partners):
            continue
        if check.visited[clause] != formula.current:
            check.visited[clause] = formula.current
            budget.ticks += 10 + clause_size(clauses, clause)
            if not image_is_known(check.lookup, formula, clause) and not _image_follows(
                formula, clause, budget
            ):
                return False
    return True


@hot
def _judge_form(check: _StepCheck) -> int:
    formula = check.formula
    check.witnesses += 1
    for index in range(len(formula.moved)):
        variable, image = formula.moved[index], abs(formula.moved_to[index])
        if (
            not 0 < variable <= formula.clauses.variables
            or check.last_moved[variable] == check.witnesses
        ):
            return _MALFORMED
        if image != ALWAYS_TRUE and not 0 < image <= formula.clauses.variables:
            return _MALFORMED
        if check.is_frozen[variable]:
            return _FROZEN
        check.last_moved[variable] = check.witnesses
    return _OPEN


@routine
def _judge_own_clause(check: _StepCheck, budget: Budget) -> int:
    formula = check.formula
    verdict = _judge_form(check)
    if verdict != _OPEN:
        return verdict
    if formula.is_refuted or falsify_step(formula, budget):
        return _HOLDS
    if clause_size(formula.clauses, formula.current) == 0:
        return _UNREPAIRED
    apply_witness(formula)
    return _OPEN if _image_follows(formula, formula.current, budget) else _UNREPAIRED


@kernel
def _judge(check: _StepCheck, budget: Budget) -> bool:
    """Reach a verdict on the step at hand, from a cursor of 0."""
    formula = check.formula
    if check.cursor == 0:
        check.verdict = _judge_own_clause(check, budget)
    while check.verdict == _OPEN and check.cursor < 2 * len(formula.moved):
        literal = positive(formula.moved[check.cursor >> 1]) ^ (check.cursor & 1)
        check.cursor += 1
        is_at_risk = (
            is_changed(formula, literal) and formula.values[formula.images[literal]] != TRUE
        )
        if is_at_risk and not _keeps_clauses_of(check, literal, budget):
            check.verdict = _BREAKS
        elif is_slice_over(budget):
            return False
    if check.verdict == _OPEN:
        check.verdict = _HOLDS
    return True


def _new_check(problem: Problem, steps: list[BreakingStep], budget: Budget) -> Sliced[_StepCheck]:
    check = _StepCheck(is_frozen=problem.is_frozen.astype(np.uint8))
    yield from load_steps(check.formula, problem.clauses, steps, budget)
    check.last_moved.allocate(problem.clauses.variables + 1)
    check.visited.allocate(len(check.formula.clauses.starts))
    yield from fill_lookup(check.lookup, check.formula, budget)
    return check


def accepted_steps(
    problem: Problem, steps: list[BreakingStep], budget: Budget
) -> Sliced[list[BreakingStep]]:
    """The steps, or as many of the first as the ticks suffice to check. Raises WrongStepError."""
    for index, step in enumerate(steps):
        if not all(0 < abs(number) <= problem.clauses.variables for number in step.clause):
            raise WrongStepError(index, step, "it has a variable that the formula lacks")
        if len(step.moved) != len(step.images):
            raise WrongStepError(index, step, "its witness has not one image for each variable")
    if not steps:
        return []
    accepted: list[BreakingStep] = []
    with suppress(BudgetSpentError):
        check = yield from _new_check(problem, steps, budget)
        for step in steps:
            take_witness(check.formula, step, budget)
            check.cursor = 0
            yield from run_sliced(budget, _judge, check)
            if check.verdict != _HOLDS:
                raise WrongStepError(len(accepted), step, _FAULTS[check.verdict])
            enforce_step(check.formula, budget)
            accepted.append(step)
    return accepted
