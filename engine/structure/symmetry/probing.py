"""The literals that are fixed so far, and unit propagation from further ones over the formula."""

from ...literals import NO_LITERAL, negate
from ...native import Array, Struct, hot, i8, i32, kernel, routine
from ..budget import Budget
from ..clause_set import ClauseSet, clause_size
from .occurrences import clause_at

TRUE, FALSE, UNSET = 1, -1, 0


class Probe(Struct):
    """A partial assignment."""

    values: Array[i8]  # Per literal.
    trail: Array[i32]
    assigned: int


@hot
def assign(probe: Probe, literal: int) -> None:
    probe.values[literal] = TRUE
    probe.values[negate(literal)] = FALSE
    probe.trail[probe.assigned] = literal
    probe.assigned += 1


@kernel
def unassign_down_to(probe: Probe, assigned: int) -> None:
    while probe.assigned > assigned:
        probe.assigned -= 1
        literal = probe.trail[probe.assigned]
        probe.values[literal] = probe.values[negate(literal)] = UNSET


@hot
def _falsifies(clauses: ClauseSet, probe: Probe, clause: int) -> bool:
    """Whether the clause is false. If it is unit, its literal is assigned."""
    unit = NO_LITERAL
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        literal = clauses.literals[position]
        if probe.values[literal] != FALSE:
            if probe.values[literal] == TRUE or unit != NO_LITERAL:
                return False
            unit = literal
    if unit != NO_LITERAL:
        assign(probe, unit)
    return unit == NO_LITERAL


@kernel
def fails(clauses: ClauseSet, probe: Probe, literal: int, budget: Budget) -> bool:
    """Assume the literal, and propagate. Returns whether that meets a conflict."""
    if probe.values[literal] != UNSET:
        return probe.values[literal] == FALSE
    head, starts = probe.assigned, clauses.occurrence_starts
    assign(probe, literal)
    while head < probe.assigned:
        false = negate(probe.trail[head])
        head += 1
        for place in range(starts[false], starts[false + 1]):
            clause = clause_at(clauses, place)
            budget.ticks += 1 + (clause_size(clauses, clause) >> 3)
            if _falsifies(clauses, probe, clause):
                return True
    return False


@routine
def is_satisfied(clauses: ClauseSet, probe: Probe, clause: int, given: int) -> bool:
    """Whether the clause has a true literal, or the given one."""
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        literal = clauses.literals[position]
        if literal == given or probe.values[literal] == TRUE:
            return True
    return False


@kernel
def dominates(clauses: ClauseSet, probe: Probe, given: int, literal: int, budget: Budget) -> bool:
    """Whether each open clause with the literal has the given one too.

    NO_LITERAL dominates just the literals that are in no open clause.
    """
    for place in range(clauses.occurrence_starts[literal], clauses.occurrence_starts[literal + 1]):
        budget.ticks += 1 + (clause_size(clauses, clauses.occurrences[place]) >> 3)
        if not is_satisfied(clauses, probe, clauses.occurrences[place], given):
            return False
    return True
