"""Unit propagation on a `ClauseSet`. It needs no watches, and can stop after a few steps."""

from ...literals import NO_LITERAL, negate
from ...native import Array, Struct, hot, i32, routine
from ..budget import Budget
from ..clause_set import ClauseSet, occurrence_count

_NO_UNIT = -1


class PartialAssignment(Struct):
    """The true literals, and the order in which they became so."""

    is_true: Array[bool]
    trail: Array[i32]
    size: int

    def make_room(self, variables: int) -> None:
        self.is_true.allocate(2 * variables + 2)
        self.trail.allocate(variables)


@hot
def _set_true(assignment: PartialAssignment, literal: int) -> None:
    assignment.is_true[literal] = True
    assignment.trail[assignment.size] = literal
    assignment.size += 1


@hot
def undo(assignment: PartialAssignment, size: int) -> None:
    while assignment.size > size:
        assignment.size -= 1
        assignment.is_true[assignment.trail[assignment.size]] = False


@hot
def _unit_of(clauses: ClauseSet, assignment: PartialAssignment, clause: int) -> int:
    """The literal that the clause forces, NO_LITERAL if it is false, or else _NO_UNIT."""
    unit = NO_LITERAL
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        literal = clauses.literals[position]
        if not assignment.is_true[negate(literal)]:
            if unit != NO_LITERAL or assignment.is_true[literal]:
                return _NO_UNIT
            unit = literal
    return unit


@routine
def _visit(clauses: ClauseSet, assignment: PartialAssignment, false: int, budget: Budget) -> bool:
    budget.ticks += 2 + 2 * occurrence_count(clauses, false)
    for place in range(clauses.occurrence_starts[false], clauses.occurrence_starts[false + 1]):
        unit = _unit_of(clauses, assignment, clauses.occurrences[place])
        if unit == NO_LITERAL:
            return False
        if unit != _NO_UNIT:
            _set_true(assignment, unit)
    return True


@routine
def assume(
    clauses: ClauseSet, assignment: PartialAssignment, literal: int, depth: int, budget: Budget
) -> bool:
    """Set a literal, and what follows in `depth` steps. Returns whether there is no conflict."""
    if assignment.is_true[negate(literal)]:
        return False
    if not assignment.is_true[literal]:
        _set_true(assignment, literal)
    head = assignment.size
    if not _visit(clauses, assignment, negate(literal), budget):
        return False
    while depth > 1 and head < assignment.size:
        depth -= 1
        start, head = head, assignment.size
        for position in range(start, head):
            if not _visit(clauses, assignment, negate(assignment.trail[position]), budget):
                return False
    return True
