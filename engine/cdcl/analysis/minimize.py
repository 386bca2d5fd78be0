"""Recursive minimising: drop the literals of a learnt clause that its others imply.

A literal can be implied only on a level that the clause has, and only after the clause's first
literal there, which ends most searches early. So each level keeps a literal, and the LBD stays.
Every reason that shows a literal to be implied raises the clause's tag.
"""

from ...literals import variable_of
from ...native import hot, routine
from ..clauses.arena import end_of, header_of, start_of
from ..clauses.draft import depend_on
from ..clauses.watches import blocker_of, is_short, short_tag
from ..matrix.reasons import reason_clause
from ..state import State
from .marks import CLEAR, NEEDED, REMOVABLE, mark

_ALL_IMPLIED = 0


@hot
def _may_be_implied(state: State, variable: int) -> bool:
    assignment = state.assignments[variable]
    level = state.trail.levels[assignment.level]
    return level.members > 0 and assignment.position > level.earliest


@hot
def _is_implied(state: State, variable: int) -> bool:
    """Whether it is already known to be in the clause, implied by it, or a top-level unit."""
    kind = state.analysis.marks[variable]
    if kind != CLEAR:
        return kind != NEEDED
    assignment = state.assignments[variable]
    if assignment.level == 0:
        depend_on(state, short_tag(assignment.reason))
        return True
    return False


@hot
def _open_antecedent(state: State, variable: int) -> int:
    """A variable of its reason that is not known to be implied, or else _ALL_IMPLIED."""
    reason = state.assignments[variable].reason
    if is_short(reason):
        other = variable_of(blocker_of(reason))
        if not _is_implied(state, other):
            return other
        depend_on(state, short_tag(reason))
        return _ALL_IMPLIED
    clause = reason_clause(state, reason)
    state.counters.ticks += 1
    for position in range(start_of(clause), end_of(state, clause)):
        other = variable_of(state.arena.words[position])
        if other != variable and not _is_implied(state, other):
            return other
    depend_on(state, header_of(state, clause).tag)
    return _ALL_IMPLIED


@routine
def _is_redundant(state: State, root: int) -> bool:
    """Search depth-first from a variable of the clause, marking what is found on the way."""
    stack = state.analysis.stack
    depth = 0
    variable = root
    while True:
        other = _open_antecedent(state, variable)
        if other == _ALL_IMPLIED:
            if depth == 0:
                return True
            mark(state, variable, REMOVABLE)
            depth -= 1
            variable = stack[depth]
        elif state.analysis.marks[other] == CLEAR and _may_be_implied(state, other):
            stack[depth] = variable
            depth += 1
            stack[depth] = other
            variable = other
        else:
            for position in range(1, depth + 1):
                mark(state, stack[position], NEEDED)
            return False


@hot
def follows_from_clause(state: State, variable: int) -> bool:
    """Whether the clause's literals on its level and below imply an assigned variable."""
    if _is_implied(state, variable):
        return True
    if state.analysis.marks[variable] == NEEDED or not _may_be_implied(state, variable):
        return False
    is_redundant = _is_redundant(state, variable)
    mark(state, variable, REMOVABLE if is_redundant else NEEDED)
    return is_redundant


@routine
def minimize(state: State) -> None:
    draft = state.draft
    kept = 1
    for position in range(1, draft.size):
        literal = draft.literals[position]
        variable = variable_of(literal)
        if not (_may_be_implied(state, variable) and _is_redundant(state, variable)):
            draft.literals[kept] = literal
            kept += 1
    draft.size = kept
