"""Decisions, and the clauses that lookahead derives under them."""

from ..cdcl.clauses.arena import DELETED, end_of, header_of
from ..cdcl.clauses.database import add_derived, delete_watched, has_room
from ..cdcl.clauses.draft import add_to_draft, log_draft, start_draft
from ..cdcl.clauses.units import settle
from ..cdcl.propagate import propagate
from ..cdcl.state import CONFLICT, FALSE, NEED_ROOM, OK, TRUE, UNSET, State
from ..cdcl.trail import assign, assume, backtrack, decision_at
from ..literals import NO_LITERAL, from_dimacs, negate
from ..native import kernel, routine
from ..proof import ADD
from .state import NECESSARY, RESOLVENT, Fact, Facts, Lookahead


@routine
def note(facts: Facts, kind: int, first: int, second: int, probed: int) -> None:
    """Append a fact. A full list drops it, which costs only strength."""
    if facts.count < len(facts.items):
        fact = facts.items[facts.count]
        fact.kind = kind
        fact.first = first
        fact.second = second
        fact.probed = probed
        facts.count += 1


@routine
def _propagate(state: State) -> int:
    return settle(state) if state.trail.level == 0 else propagate(state)


@routine
def _draft(state: State, look: Lookahead, first: int, second: int) -> None:
    """Draft up to two literals and the negated decisions, the latest first."""
    start_draft(state, look.tag, 0)
    if first != NO_LITERAL:
        add_to_draft(state, first)
    if second != NO_LITERAL:
        add_to_draft(state, second)
    for level in range(state.trail.level, 0, -1):
        add_to_draft(state, negate(decision_at(state, level)))


@routine
def add_unit(state: State, look: Lookahead, literal: int) -> int:
    """Assert a free literal that follows from the decisions, and propagate it."""
    _draft(state, look, literal, NO_LITERAL)
    reason = add_derived(state)
    if state.trail.level:
        assign(state, literal, reason)
    return _propagate(state)


@routine
def _add_fact(state: State, look: Lookahead, fact: Fact) -> int:
    values = state.values
    if values[fact.first] == TRUE or values[fact.second] == TRUE:
        return OK
    if fact.second != NO_LITERAL:
        if values[fact.first] == FALSE or values[fact.second] == FALSE:
            return OK
        _draft(state, look, fact.first, fact.second)
        add_derived(state)
        status = OK
    else:
        if fact.kind == NECESSARY:  # It follows by propagation only from its two cases.
            for sign in range(2):
                _draft(state, look, fact.first, fact.probed ^ sign)
                log_draft(state, ADD)
        if values[fact.first] == FALSE:
            return CONFLICT
        status = add_unit(state, look, fact.first)
    if fact.kind != RESOLVENT:
        note(look.lemmas, fact.kind, fact.first, fact.second, fact.probed)
    return status


@routine
def _refute_decisions(state: State, look: Lookahead) -> int:
    """Add the clause that not all decisions hold, and return to the top level."""
    if not has_room(state):
        backtrack(state, 0)
        return NEED_ROOM
    _draft(state, look, NO_LITERAL, NO_LITERAL)
    backtrack(state, 0)
    add_derived(state)
    return CONFLICT


@routine
def _enter_cube(state: State, look: Lookahead) -> int:
    status = _propagate(state)
    for position in range(len(look.cube)):
        literal = from_dimacs(look.cube[position])
        if status != OK:
            break
        if state.values[literal] == FALSE:
            backtrack(state, 0)
            return CONFLICT
        if state.values[literal] == UNSET:
            assume(state, literal)
            status = propagate(state)
    return _refute_decisions(state, look) if status == CONFLICT else status


@kernel
def catch_up(state: State, look: Lookahead) -> int:
    """Decide the cube's literals that are still free, and add the pending facts.

    Returns OK, NEED_ROOM, REFUTED, or CONFLICT at the top level if the cube has no model.
    """
    pending = look.pending
    status = _enter_cube(state, look)
    while status == OK and pending.next < pending.count:
        if not has_room(state):
            return NEED_ROOM
        pending.next += 1
        status = _add_fact(state, look, pending.items[pending.next - 1])
        if status == CONFLICT:
            status = _refute_decisions(state, look)
    if status != NEED_ROOM:
        pending.next = pending.count = 0
    return status


@kernel
def forget_since(state: State, mark: int) -> int:
    """Go to the top level, and drop the long clauses from this word of the arena on.

    Returns OK, or NEED_ROOM for the proof's deletions.
    """
    backtrack(state, 0)
    arena, clause = state.arena, mark
    while clause < arena.size:
        if header_of(state, clause).life != DELETED:
            if not has_room(state):
                return NEED_ROOM
            delete_watched(state, clause)
        clause = end_of(state, clause)
    arena.size = arena.learnt_from = mark
    return OK
