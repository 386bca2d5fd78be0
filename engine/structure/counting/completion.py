"""Makes a model of the values that counting has chosen, by one descent with unit propagation.

That is enough for the usual encodings, in which propagation notices any broken bound.
"""

import numpy as np

from ...cdcl.runner import Sliced
from ...formula import Numbers
from ...literals import negate, positive
from ...native import Array, Struct, i32, kernel
from ..budget import Budget, is_slice_over, run_sliced
from ..clause_set import ClauseSet
from .constraints import Indices
from .propagation import PartialAssignment, assume, undo

_TICKS_PER_LITERAL = 40


class Descent(Struct):
    """Decides the wanted literals in their order, and then all variables."""

    assignment: PartialAssignment
    wanted: Array[i32]
    cursor: int
    last_tick: int
    is_complete: bool


@kernel
def _descend(clauses: ClauseSet, descent: Descent, budget: Budget) -> bool:
    assignment, depth = descent.assignment, clauses.variables
    while assignment.size < clauses.variables:
        if is_slice_over(budget):
            return False
        past_wanted = descent.cursor - len(descent.wanted)
        literal = descent.wanted[descent.cursor] if past_wanted < 0 else positive(past_wanted + 1)
        descent.cursor += 1
        budget.ticks += 1
        if assignment.is_true[literal] or assignment.is_true[negate(literal)]:
            continue
        size = assignment.size
        if not assume(clauses, assignment, literal, depth, budget):
            undo(assignment, size)
            is_late = budget.ticks > descent.last_tick
            if is_late or not assume(clauses, assignment, negate(literal), depth, budget):
                return True
    descent.is_complete = True
    return True


def completed(clauses: ClauseSet, wanted: Numbers, budget: Budget) -> Sliced[Indices | None]:
    """The true variables of a model that has the wanted literals as far as it can, if one comes."""
    last_tick = budget.ticks + _TICKS_PER_LITERAL * len(clauses.literals)
    descent = Descent(wanted=wanted, last_tick=last_tick)
    descent.assignment.make_room(clauses.variables)
    yield from run_sliced(budget, _descend, clauses, descent)
    return np.flatnonzero(descent.assignment.is_true.numpy[::2]) if descent.is_complete else None
