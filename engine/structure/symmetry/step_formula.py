"""A formula that grows by steps of symmetry breaking, with unit propagation and one witness.

The check of the steps and their proof both walk through it, so they agree on what is fixed when.
"""

from itertools import accumulate

import numpy as np

from ...cdcl.runner import Sliced
from ...literals import NO_LITERAL, from_dimacs, negate, positive
from ...native import Array, Struct, hot, i8, i32, i64, kernel, routine
from ..budget import Budget, is_slice_over, run_sliced, spend
from ..clause_set import ClauseSet, clause_set, clause_size, occurrence_count
from .steps import ALWAYS_TRUE, BreakingStep

TRUE, UNSET, FALSE = 1, 0, -1

NOT_PACKED = 0

_PACKED_BITS = 63
_STEP_TICKS = 8000  # What Python spends on a step.


class StepFormula(Struct):
    """The formula's clauses, and then one for each step. Those may be units, or repeat others."""

    clauses: ClauseSet
    partners: Array[i64]  # Per occurrence, its clause's other literals if they fit. See `packed`.
    literal_bits: int
    paired: int  # The literals below it have their partners.
    current: int  # The clause of the step at hand. Those before it are in force.
    is_refuted: bool  # By propagation alone.

    values: Array[i8]  # Per literal.
    fixed_values: Array[i8]  # The same, for what rests on no assumption.
    trail: Array[i32]
    assigned: int
    fixed: int  # So many literals of the trail rest on no assumption.

    moved: Array[i32]  # The witness, as the step has it.
    moved_to: Array[i32]
    images: Array[i32]  # Per literal. Under no witness, the literal itself.


@hot
def packed(formula: StepFormula, first: int, second: int, third: int) -> int:
    """Up to three literals as one number, whatever their order. One alone is itself."""
    largest, least = max(first, second, third), min(first, second, third)
    middle = first + second + third - largest - least
    return (least << formula.literal_bits | middle) << formula.literal_bits | largest


@hot
def unpacked(formula: StepFormula, partners: int, index: int) -> int:
    return partners >> index * formula.literal_bits & (1 << formula.literal_bits) - 1


@hot
def is_packed(formula: StepFormula, clause: int) -> bool:
    return 0 < (clause_size(formula.clauses, clause) - 1) * formula.literal_bits <= _PACKED_BITS


@hot
def _partners_of(formula: StepFormula, clause: int, literal: int) -> int:
    """The clause is sorted, so this is `packed`."""
    partners = 0
    for position in range(formula.clauses.starts[clause], formula.clauses.starts[clause + 1]):
        if formula.clauses.literals[position] != literal:
            partners = partners << formula.literal_bits | formula.clauses.literals[position]
    return partners


@kernel
def _find_partners(formula: StepFormula, budget: Budget) -> bool:
    clauses = formula.clauses
    while formula.paired < len(formula.values) and not is_slice_over(budget):
        literal = formula.paired
        starts = clauses.occurrence_starts
        for place in range(starts[literal], starts[literal + 1]):
            if is_packed(formula, clauses.occurrences[place]):
                formula.partners[place] = _partners_of(formula, clauses.occurrences[place], literal)
        budget.ticks += 1 + 3 * occurrence_count(clauses, literal)
        formula.paired += 1
    return formula.paired == len(formula.values)


def load_steps(
    formula: StepFormula, given: ClauseSet, steps: list[BreakingStep], budget: Budget
) -> Sliced[None]:
    """Fill a new StepFormula, with the first step at hand."""
    added = [sorted({2 * abs(number) + (number < 0) for number in step.clause}) for step in steps]
    literals = np.array([literal for clause in added for literal in clause], np.int32)
    ends = np.array(list(accumulate(map(len, added))), np.int32) + len(given.literals)
    literals = np.concatenate((given.literals.numpy, literals))
    whole = clause_set(given.variables, literals, np.concatenate((given.starts.numpy, ends)))
    formula.clauses.variables = given.variables
    for name in ("literals", "starts", "occurrences", "occurrence_starts"):
        getattr(formula.clauses, name).point_at(getattr(whole, name).numpy)
    formula.current = len(given.starts) - 1
    formula.partners.allocate(len(literals))
    formula.images.point_at(np.arange(2 * given.variables + 2, dtype=np.int32))
    formula.literal_bits = max(len(formula.images).bit_length(), _PACKED_BITS // 3)
    formula.values.allocate(len(formula.images))
    formula.fixed_values.allocate(len(formula.images))
    formula.trail.allocate(given.variables)
    yield from spend(budget, len(literals))
    yield from run_sliced(budget, _find_partners, formula)


def take_witness(formula: StepFormula, step: BreakingStep, budget: Budget) -> None:
    formula.moved.point_at(np.ascontiguousarray(step.moved, np.int32))
    formula.moved_to.point_at(np.ascontiguousarray(step.images, np.int32))
    budget.ticks += _STEP_TICKS + len(step.moved)


@hot
def assign(formula: StepFormula, literal: int) -> None:
    formula.values[literal], formula.values[negate(literal)] = TRUE, FALSE
    formula.trail[formula.assigned] = literal
    formula.assigned += 1


@routine
def unassign_down_to(formula: StepFormula, size: int) -> None:
    for position in range(size, formula.assigned):
        literal = formula.trail[position]
        formula.values[literal] = formula.values[negate(literal)] = UNSET
    formula.assigned = size


@routine
def _visit(formula: StepFormula, clause: int) -> bool:
    """Assign the clause's last literal, if just one is left. True if none is."""
    last = NO_LITERAL
    for position in range(formula.clauses.starts[clause], formula.clauses.starts[clause + 1]):
        literal = formula.clauses.literals[position]
        if formula.values[literal] != FALSE:
            if formula.values[literal] == TRUE or last != NO_LITERAL:
                return False
            last = literal
    if last != NO_LITERAL:
        assign(formula, last)
    return last == NO_LITERAL


@hot
def _is_at_rest(formula: StepFormula, partners: int) -> bool:
    """Whether the first two of these show that their clause forces nothing."""
    first = formula.values[unpacked(formula, partners, 0)]
    second = unpacked(formula, partners, 1)
    if second == NO_LITERAL:
        return first == TRUE
    return TRUE in (first, formula.values[second]) or first == formula.values[second] == UNSET


@routine
def propagate(formula: StepFormula, head: int, budget: Budget) -> bool:
    """Propagate from this place on the trail. True at a conflict."""
    clauses = formula.clauses
    while head < formula.assigned:
        false = negate(formula.trail[head])
        head += 1
        for place in range(clauses.occurrence_starts[false], clauses.occurrence_starts[false + 1]):
            clause = clauses.occurrences[place]
            if clause >= formula.current:
                break
            budget.ticks += 1
            if not _is_at_rest(formula, formula.partners[place]):
                budget.ticks += 3 + (clause_size(clauses, clause) >> 3)
                if _visit(formula, clause):
                    return True
    return False


@routine
def falsify_step(formula: StepFormula, budget: Budget) -> bool:
    """Assume that the step's clause is false. True at a conflict: it needs no witness then."""
    clauses = formula.clauses
    for position in range(clauses.starts[formula.current], clauses.starts[formula.current + 1]):
        literal = clauses.literals[position]
        if formula.values[literal] == TRUE:
            return True
        if formula.values[literal] == UNSET:
            assign(formula, negate(literal))
    return propagate(formula, formula.fixed, budget)


@routine
def apply_witness(formula: StepFormula) -> None:
    """Set the images, once the step's clause is false. It must not be empty.

    The clause's first literal stands in for the constant false. A fixed variable is moved only if
    that keeps its value, so the witness keeps all units.
    """
    false = formula.clauses.literals[formula.clauses.starts[formula.current]]
    for index in range(len(formula.moved)):
        literal, number = positive(formula.moved[index]), formula.moved_to[index]
        image = from_dimacs(number) if abs(number) != ALWAYS_TRUE else false ^ (number > 0)
        if formula.fixed_values[literal] in (UNSET, formula.values[image]):
            formula.images[literal], formula.images[negate(literal)] = image, negate(image)


@hot
def is_changed(formula: StepFormula, literal: int) -> bool:
    """Whether the witness may change its value."""
    return formula.images[literal] != literal and formula.fixed_values[literal] == UNSET


@routine
def is_satisfied_for_good(formula: StepFormula, clause: int) -> bool:
    for position in range(formula.clauses.starts[clause], formula.clauses.starts[clause + 1]):
        if formula.fixed_values[formula.clauses.literals[position]] == TRUE:
            return True
    return False


@kernel
def enforce_step(formula: StepFormula, budget: Budget) -> None:
    """Drop the witness and the assumptions, put the step's clause in force, and propagate."""
    for index in range(len(formula.moved)):
        literal = positive(formula.moved[index])
        formula.images[literal], formula.images[negate(literal)] = literal, negate(literal)
    unassign_down_to(formula, formula.fixed)
    formula.current += 1
    if _visit(formula, formula.current - 1) or propagate(formula, formula.fixed, budget):
        formula.is_refuted = True
    for position in range(formula.fixed, formula.assigned):
        literal = formula.trail[position]
        formula.fixed_values[literal], formula.fixed_values[negate(literal)] = TRUE, FALSE
    formula.fixed = formula.assigned
