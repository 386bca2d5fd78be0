"""The guard against a wrong symmetry: it checks that each step is substitution redundant.

Assume that the step's clause is false, and propagate. Then the image of that clause under the
witness, and of each clause in force, must be true, be a clause in force, or follow by propagation
(Buss and Thapen, 2019). It shares no code with the search for symmetries.

Most images are clauses in force. A short one is looked for among the clauses of a moved literal's
image, which lie side by side in memory. A long one is looked up in a table of all long clauses.
"""

from contextlib import suppress

import numpy as np

from ...cdcl.runner import Sliced
from ...literals import negate, positive
from ...native import Array, Struct, hot, i32, i64, kernel, routine, u8
from ..budget import Budget, BudgetSpentError, is_slice_over, run_sliced
from ..clause_set import clause_count, clause_size, occurrence_count
from ..technique import Problem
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
    is_packed,
    load_steps,
    packed,
    propagate,
    take_witness,
    unassign_down_to,
    unpacked,
)
from .steps import ALWAYS_TRUE, BreakingStep

_OPEN, _HOLDS, _MALFORMED, _FROZEN, _UNREPAIRED, _BREAKS = range(6)
_FAULTS = {
    _MALFORMED: "its witness moves a variable twice, or has one that the formula lacks",
    _FROZEN: "its witness moves a frozen variable",
    _UNREPAIRED: "its witness does not make it true",
    _BREAKS: "its witness may falsify another clause",
}
_MIXER = 0x2545F4914F6CDD1D
_NO_CLAUSE = -1
_SLOTS_EACH = 4


class WrongStepError(Exception):
    """A step of symmetry breaking might make a satisfiable formula unsatisfiable."""

    def __init__(self, index: int, step: BreakingStep, fault: str) -> None:
        super().__init__(f"step {index} of symmetry breaking, clause {list(step.clause)}: {fault}")
        self.index = index


class _StepCheck(Struct):
    """The formula, a hash table of its long clauses, and how far the step at hand is checked."""

    formula: StepFormula
    is_frozen: Array[u8]
    buckets: Array[i32]  # A power of two of them.
    chains: Array[i32]  # Per clause, the next in its bucket.
    hashed: int  # So many clauses are in the table.
    stamp: int
    marks: Array[i64]  # Per literal, a stamp.
    partner_set: Array[i64]  # An open hash table of one literal's partners.
    partner_mask: int
    visited: Array[i32]  # Per clause, the clause of the last step that looked at it.
    cursor: int  # Among the moved literals, two for each variable.
    verdict: int


@hot
def _hash_of(literal: int) -> int:
    """A clause's hash is the sum of these."""
    mixed = literal * _MIXER
    return (mixed ^ mixed >> 29) * _MIXER >> 32


@kernel
def _hash_clauses(check: _StepCheck, budget: Budget) -> bool:
    clauses = check.formula.clauses
    while check.hashed < clause_count(clauses) and not is_slice_over(budget):
        clause = check.hashed
        check.hashed += 1
        budget.ticks += 1
        if not is_packed(check.formula, clause):
            total = 0
            for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
                total += _hash_of(clauses.literals[position])
            bucket = total & (len(check.buckets) - 1)
            check.chains[clause] = check.buckets[bucket]
            check.buckets[bucket] = clause
            budget.ticks += 2 + (clause_size(clauses, clause) >> 2)
    return check.hashed == clause_count(clauses)


@hot
def _is_marked(check: _StepCheck, clause: int) -> bool:
    clauses = check.formula.clauses
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        if check.marks[clauses.literals[position]] != check.stamp:
            return False
    return True


@hot
def _image_is_known(check: _StepCheck, clause: int) -> bool:
    """Whether the clause's image is true, or the table has a part of it that is in force."""
    formula, clauses = check.formula, check.formula.clauses
    check.stamp += 1
    total = 0
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        image = formula.images[clauses.literals[position]]
        if formula.values[image] == TRUE:
            return True
        check.marks[image] = check.stamp
        total += _hash_of(image)
    other = check.buckets[total & (len(check.buckets) - 1)]
    while other != _NO_CLAUSE and not (other < formula.current and _is_marked(check, other)):
        other = check.chains[other]
    return other != _NO_CLAUSE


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


@hot
def _slot_of(check: _StepCheck, partners: int) -> int:
    """Where the set has them, or else where they belong."""
    slot = _hash_of(partners) & check.partner_mask
    while check.partner_set[slot] not in (partners, NOT_PACKED):
        slot = slot + 1 & check.partner_mask
    return slot


@hot
def _collect_partners(check: _StepCheck, literal: int) -> None:
    """Fill the set with what the short clauses in force have beside this literal."""
    formula, starts = check.formula, check.formula.clauses.occurrence_starts
    check.partner_mask = 0
    while check.partner_mask < _SLOTS_EACH * occurrence_count(formula.clauses, literal):
        check.partner_mask = 2 * check.partner_mask + 1
    for slot in range(check.partner_mask + 1):
        check.partner_set[slot] = NOT_PACKED
    for place in range(starts[literal], starts[literal + 1]):
        partners = formula.partners[place]
        if partners != NOT_PACKED and formula.clauses.occurrences[place] < formula.current:
            check.partner_set[_slot_of(check, partners)] = partners


@hot
def _images_are_partners(check: _StepCheck, partners: int) -> bool:
    """Whether the set has the images of these literals, or one of them is true."""
    formula = check.formula
    first = formula.images[unpacked(formula, partners, 0)]
    second = formula.images[unpacked(formula, partners, 1)]
    third = formula.images[unpacked(formula, partners, 2)]
    if max(formula.values[first], formula.values[second], formula.values[third]) == TRUE:
        return True
    return check.partner_set[_slot_of(check, packed(formula, first, second, third))] != NOT_PACKED


@routine
def _keeps_clauses_of(check: _StepCheck, literal: int, budget: Budget) -> bool:
    """Whether the images of the literal's clauses hold."""
    formula, clauses = check.formula, check.formula.clauses
    _collect_partners(check, formula.images[literal])
    budget.ticks += occurrence_count(clauses, formula.images[literal])
    budget.ticks += 4 + occurrence_count(clauses, literal)
    for place in range(clauses.occurrence_starts[literal], clauses.occurrence_starts[literal + 1]):
        clause, partners = clauses.occurrences[place], formula.partners[place]
        if clause >= formula.current:
            break
        if partners != NOT_PACKED and _images_are_partners(check, partners):
            continue
        if check.visited[clause] != formula.current:
            check.visited[clause] = formula.current
            budget.ticks += 10 + clause_size(clauses, clause)
            if not _image_is_known(check, clause) and not _image_follows(formula, clause, budget):
                return False
    return True


@hot
def _judge_form(check: _StepCheck) -> int:
    formula = check.formula
    check.stamp += 1
    for index in range(len(formula.moved)):
        variable, image = formula.moved[index], abs(formula.moved_to[index])
        if not 0 < variable <= formula.clauses.variables or check.marks[variable] == check.stamp:
            return _MALFORMED
        if image != ALWAYS_TRUE and not 0 < image <= formula.clauses.variables:
            return _MALFORMED
        if check.is_frozen[variable]:
            return _FROZEN
        check.marks[variable] = check.stamp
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
    count = len(check.formula.clauses.starts)
    check.buckets.allocate(1 << count.bit_length())
    check.buckets.numpy[:] = _NO_CLAUSE
    for per_clause in (check.chains, check.visited):
        per_clause.allocate(count)
    check.marks.allocate(len(check.formula.values))
    most = int(np.diff(check.formula.clauses.occurrence_starts.numpy).max())
    check.partner_set.allocate(1 << (_SLOTS_EACH * most).bit_length())
    yield from run_sliced(budget, _hash_clauses, check)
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
