"""Unit propagation with reasons, by which a constraint's proof follows its encoding."""

from ....cdcl.runner import Sliced
from ....literals import NO_LITERAL, from_dimacs, negate, variable_of
from ....native import Array, Struct, hot, i8, i32, kernel, routine
from ...budget import Budget, spend
from ...clause_set import ClauseSet, occurrence_count

TRUE, UNSET, FALSE = 1, 0, -1
NO_CLAUSE = -1

_PROBE_TICKS = 2000
_IMPLIED_TICKS = 50


class ReasonedTrail(Struct):
    """Assumptions, and what follows from them."""

    values: Array[i8]  # Per literal.
    reasons: Array[i32]  # Per variable.
    literals: Array[i32]
    size: int


def new_trail(variables: int) -> ReasonedTrail:
    return ReasonedTrail(values=2 * variables + 2, reasons=variables + 1, literals=variables)


@hot
def _assign(trail: ReasonedTrail, literal: int, reason: int) -> None:
    trail.values[literal], trail.values[negate(literal)] = TRUE, FALSE
    trail.reasons[variable_of(literal)] = reason
    trail.literals[trail.size] = literal
    trail.size += 1


@hot
def take_back(trail: ReasonedTrail) -> int:
    """Unassign the last literal, and return it."""
    trail.size -= 1
    literal = trail.literals[trail.size]
    trail.values[literal] = trail.values[negate(literal)] = UNSET
    return literal


@hot
def _visit(trail: ReasonedTrail, clauses: ClauseSet, clause: int) -> bool:
    """Assign the clause's last literal, if just one is left. True if none is."""
    last = NO_LITERAL
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        literal = clauses.literals[position]
        if trail.values[literal] != FALSE:
            if trail.values[literal] == TRUE or last != NO_LITERAL:
                return False
            last = literal
    if last != NO_LITERAL:
        _assign(trail, last, clause)
    return last == NO_LITERAL


@routine
def assume(trail: ReasonedTrail, clauses: ClauseSet, literal: int, budget: Budget) -> int:
    """Make a literal true that is not false, and propagate. Returns a conflict, or NO_CLAUSE."""
    head = trail.size
    if trail.values[literal] == UNSET:
        _assign(trail, literal, NO_CLAUSE)
    while head < trail.size:
        false = negate(trail.literals[head])
        head += 1
        budget.ticks += 1 + 2 * occurrence_count(clauses, false)
        for place in range(clauses.occurrence_starts[false], clauses.occurrence_starts[false + 1]):
            if _visit(trail, clauses, clauses.occurrences[place]):
                return clauses.occurrences[place]
    return NO_CLAUSE


@kernel
def _probe(trail: ReasonedTrail, clauses: ClauseSet, number: int, budget: Budget) -> int:
    """How many literals this one makes true. They stay in the array of the empty trail."""
    assume(trail, clauses, from_dimacs(number), budget)
    implied = trail.size
    while trail.size:
        take_back(trail)
    return implied


def in_encoding_order(
    literals: tuple[int, ...], trail: ReasonedTrail, clauses: ClauseSet, budget: Budget
) -> Sliced[list[int]]:
    """A constraint's literals as its counter or tree of adders takes them.

    Each one sets a bit of every partial sum that it is in, so neighbours imply the most in common.
    The order starts far from the first literal, and goes on to the nearest one that is left.
    """
    implied: dict[int, int] = {}  # As a set of bits.
    places: dict[int, int] = {}
    for literal in literals:
        size = _probe(trail, clauses, literal, budget)
        found = trail.literals.numpy[:size].tolist()
        implied[literal] = sum(1 << places.setdefault(each, len(places)) for each in found)
        yield from spend(budget, _PROBE_TICKS + _IMPLIED_TICKS * size)
    last = implied[literals[0]]

    def closeness(literal: int) -> int:
        return (implied[literal] & last).bit_count()

    order: list[int] = []
    while implied:
        order.append(max(implied, key=closeness) if order else min(implied, key=closeness))
        last = implied.pop(order[-1])
        yield from spend(budget, (_IMPLIED_TICKS + len(places) // 32) * len(implied))
    return order
