"""The kernels of proof.py: they find the clauses that a step touches, and log their copies."""

from ...literals import negate, positive, sign_of, variable_of
from ...native import Array, Struct, hot, i32, kernel, routine, u8
from ...proof.buffer import ADD, DELETE, ProofBuffer, log_number
from ..budget import Budget, is_slice_over
from ..clause_set import clause_size, occurrence_count
from .step_formula import (
    StepFormula,
    apply_witness,
    falsify_step,
    is_changed,
    is_satisfied_for_good,
)

_NO_NUMBER = 0
_DEFINITION_WORDS = 32  # For a successor: four clauses of three literals, added and deleted.
_COPY_STEPS = 4  # For a clause: the lemma and the copy are added, the lemma and the clause deleted.
_OWN_WORDS = 11  # For each literal of a step's clause and one more: its copy, and defining s.


class StepCopier(Struct):
    """The formula, its variables' names in the proof, and the work on the step at hand."""

    formula: StepFormula
    names: Array[i32]  # Per variable.
    new_names: Array[i32]  # The same, but with the successors.
    last_name: int
    is_repeat: Array[u8]  # Per clause: whether an earlier one stands for it in the proof.
    visited: Array[i32]  # Per clause, the clause of the last step that looked at it.

    is_implied: bool  # Then the step is a plain lemma.
    selector: int  # The DIMACS literal s.
    touched: Array[i32]  # The clauses to copy.
    touched_count: int
    most_words: int
    cursor: int
    log: ProofBuffer


@hot
def _named(names: Array[i32], literal: int) -> int:
    return sign_of(literal) * names[variable_of(literal)]


@routine
def _put_clause(copier: StepCopier, names: Array[i32], clause: int, extra: int, kind: int) -> None:
    clauses = copier.formula.clauses
    if extra != _NO_NUMBER:
        log_number(copier.log, extra)
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        log_number(copier.log, _named(names, clauses.literals[position]))
    log_number(copier.log, kind)


@routine
def _put_short(log: ProofBuffer, pivot: int, second: int, third: int, kind: int) -> None:
    """A clause of a definition. Its other two literals may be equal, or make it a tautology."""
    if second != -third:
        log_number(log, pivot)
        log_number(log, second)
        if third != second:
            log_number(log, third)
        log_number(log, kind)


@routine
def _put_definitions(copier: StepCopier, kind: int) -> None:
    """Those of the selector, unless the step's clause is a unit, and of the successors."""
    formula, clauses, selector = copier.formula, copier.formula.clauses, copier.selector
    if clause_size(clauses, formula.current) > 1:
        for position in range(clauses.starts[formula.current], clauses.starts[formula.current + 1]):
            false = -_named(copier.names, clauses.literals[position])
            _put_short(copier.log, -selector, false, false, kind)
        _put_clause(copier, copier.names, formula.current, selector, kind)
    for index in range(len(formula.moved)):
        variable = formula.moved[index]
        old, new = copier.names[variable], copier.new_names[variable]
        image = _named(copier.names, formula.images[positive(variable)])
        if new != old:
            _put_short(copier.log, -new, -selector, image, kind)
            _put_short(copier.log, -new, selector, old, kind)
            _put_short(copier.log, new, -selector, -image, kind)
            _put_short(copier.log, new, selector, -old, kind)


@routine
def _put_copy(copier: StepCopier, clause: int) -> None:
    """A unit is the step's own clause, whose lemma is a part of its successor's definition."""
    needs_lemma = clause_size(copier.formula.clauses, clause) > 1
    if needs_lemma:
        _put_clause(copier, copier.new_names, clause, copier.selector, ADD)
    _put_clause(copier, copier.new_names, clause, _NO_NUMBER, ADD)
    if needs_lemma:
        _put_clause(copier, copier.new_names, clause, copier.selector, DELETE)


@hot
def _are_equal(formula: StepFormula, clause: int, other: int) -> bool:
    clauses = formula.clauses
    size = clause_size(clauses, clause)
    if size != clause_size(clauses, other):
        return False
    first, second = clauses.starts[clause], clauses.starts[other]
    for offset in range(size):
        if clauses.literals[first + offset] != clauses.literals[second + offset]:
            return False
    return True


@hot
def _repeats_a_clause(formula: StepFormula) -> bool:
    """Whether the step's clause is in force already."""
    clauses = formula.clauses
    place = clauses.occurrence_starts[clauses.literals[clauses.starts[formula.current]]]
    while not _are_equal(formula, formula.current, clauses.occurrences[place]):
        place += 1
    return clauses.occurrences[place] != formula.current


@hot
def _gather_clauses_of(copier: StepCopier, literal: int) -> None:
    formula, clauses = copier.formula, copier.formula.clauses
    for place in range(clauses.occurrence_starts[literal], clauses.occurrence_starts[literal + 1]):
        clause = clauses.occurrences[place]
        if clause < formula.current and copier.visited[clause] != formula.current:
            copier.visited[clause] = formula.current
            if not copier.is_repeat[clause] and not is_satisfied_for_good(formula, clause):
                copier.touched[copier.touched_count] = clause
                copier.touched_count += 1
                copier.most_words += _COPY_STEPS * (clause_size(clauses, clause) + 2)


@kernel
def gather(copier: StepCopier, budget: Budget) -> bool:
    """List the clauses to copy, and bound the step's words. It starts from a cursor of 0."""
    formula = copier.formula
    if copier.cursor == 0:
        copier.touched_count = 0
        copier.most_words = _OWN_WORDS * (clause_size(formula.clauses, formula.current) + 1)
        copier.most_words += _DEFINITION_WORDS * len(formula.moved)
        copier.is_implied = falsify_step(formula, budget)
        if copier.is_implied:
            return True
        apply_witness(formula)
    while copier.cursor < 2 * len(formula.moved):
        literal = positive(formula.moved[copier.cursor >> 1]) ^ (copier.cursor & 1)
        copier.cursor += 1
        if is_changed(formula, literal):
            _gather_clauses_of(copier, literal)
            budget.ticks += 2 * occurrence_count(formula.clauses, literal)
        if is_slice_over(budget):
            return False
    return True


@hot
def _name_fresh_variables(copier: StepCopier) -> None:
    formula, clauses = copier.formula, copier.formula.clauses
    if clause_size(clauses, formula.current) == 1:
        unit = clauses.literals[clauses.starts[formula.current]]
        copier.selector = _named(copier.names, negate(unit))
    else:
        copier.last_name += 1
        copier.selector = copier.last_name
    for index in range(len(formula.moved)):
        if is_changed(formula, positive(formula.moved[index])):
            copier.last_name += 1
            copier.new_names[formula.moved[index]] = copier.last_name


@kernel
def write_step(copier: StepCopier, budget: Budget) -> bool:
    """Log the step at hand, from a cursor of 0. The old clauses go once all have their copies."""
    formula, count = copier.formula, copier.touched_count
    if copier.is_implied:
        copier.is_repeat[formula.current] = _repeats_a_clause(formula)
        if not copier.is_repeat[formula.current]:
            _put_clause(copier, copier.names, formula.current, _NO_NUMBER, ADD)
        return True
    if copier.cursor == 0:
        _name_fresh_variables(copier)
        _put_definitions(copier, ADD)
        copier.touched[count] = formula.current
    while copier.cursor <= 2 * count:
        if copier.cursor <= count:
            clause = copier.touched[copier.cursor]
            _put_copy(copier, clause)
        else:
            clause = copier.touched[copier.cursor - count - 1]
            _put_clause(copier, copier.names, clause, _NO_NUMBER, DELETE)
        copier.cursor += 1
        budget.ticks += 2 * clause_size(formula.clauses, clause)
        if is_slice_over(budget):
            return False
    _put_definitions(copier, DELETE)
    return True
