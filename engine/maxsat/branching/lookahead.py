"""A lower bound on the models below a node, from unsat cores that unit propagation finds.

It assumes that no term has an excess. So a term of one literal is false, and once as many literals
of a term are true as is certain, the others are false (Li and others, 2025). Each conflict merges
its terms, and raises the bound.

Assumptions that imply nothing are quiet. They stay on the level above the node, from one conflict
to the next.
"""

from ...cdcl.clauses.watches import DECISION
from ...cdcl.propagate import propagate
from ...cdcl.state import CONFLICT, NEED_ROOM, OK, TRUE, UNSET, State
from ...cdcl.trail import assign, open_level, retract
from ...literals import NO_LITERAL, negate, variable_of
from ...native import hot, routine
from ...words import push
from .terms import NO_MEMBER, Bounding, add_member, live_member, merge_clashing, open_term
from .tracing import IN_A_CLAUSE, add_reason, trace

LOOKAHEAD_LEVELS = 2  # That of the quiet assumptions, and that of a probe.

_NO_CONFLICT, _NO_ROOM = -1, -3  # In place of a term.
_MOST_SCORED_WEIGHT = 1 << 32  # So that no score overflows.


@hot
def _count_literal(bounding: Bounding, literal: int, conflict: int) -> int:
    """Count a true literal in its terms. Returns the largest with too many, or `conflict`."""
    member = live_member(bounding, bounding.newest[literal])
    while member != NO_MEMBER:
        number = bounding.members[member].term
        term = bounding.terms[number]
        term.true_count += 1
        if term.true_count == term.certain:
            push(bounding.tight, number)
        elif term.true_count > term.certain and (
            conflict == _NO_CONFLICT or term.certain > bounding.terms[conflict].certain
        ):
            conflict = number
        member = live_member(bounding, bounding.members[member].older)
    return conflict


@hot
def _uncount_literal(bounding: Bounding, literal: int) -> None:
    """Clear the counts of its terms, and unlink the terms that have no weight left."""
    member = live_member(bounding, bounding.newest[literal])
    bounding.newest[literal] = member
    while member != NO_MEMBER:
        bounding.terms[bounding.members[member].term].true_count = 0
        older = live_member(bounding, bounding.members[member].older)
        bounding.members[member].older = older
        member = older


@routine
def _assume_term(state: State, bounding: Bounding, number: int) -> int:
    """Make the term's free literals false, and propagate. Returns the conflict, if any."""
    trail, term = state.trail, bounding.terms[number]
    for member in range(term.start, term.end):
        literal = bounding.members[member].literal
        if state.values[literal] == UNSET:
            assign(state, negate(literal), DECISION)
            bounding.assumed_for[variable_of(literal)] = number
    status = propagate(state)
    if status != OK:
        return IN_A_CLAUSE if status == CONFLICT else _NO_ROOM
    conflict = _NO_CONFLICT
    for position in range(bounding.counted, trail.size):
        conflict = _count_literal(bounding, trail.literals[position], conflict)
    state.counters.ticks += 1 + trail.size - bounding.counted
    bounding.counted = trail.size
    return conflict


@hot
def _open_probe(state: State, bounding: Bounding) -> None:
    open_level(state)
    bounding.counted = state.trail.size
    bounding.tight.size = bounding.tight.position = 0


@routine
def _close_probe(state: State, bounding: Bounding) -> None:
    """Go back to the quiet assumptions."""
    trail = state.trail
    for position in range(trail.levels[trail.level].start, bounding.counted):
        _uncount_literal(bounding, trail.literals[position])
    retract(state, trail.level - 1)


@hot
def _withdraw(state: State, literal: int) -> None:
    """Take a quiet assumption back. The last one gets its place on the trail."""
    trail, position = state.trail, state.assignments[variable_of(literal)].position
    trail.size = trail.propagated = trail.size - 1
    last = trail.literals[trail.size]
    trail.literals[position] = last
    state.assignments[variable_of(last)].position = position
    state.values[literal] = state.values[negate(literal)] = UNSET


@routine
def _take_conflict(state: State, bounding: Bounding, conflict: int) -> None:
    """Close the probe, and raise the bound."""
    trace(state, bounding, conflict)
    _close_probe(state, bounding)
    merge_clashing(bounding)
    for place in range(bounding.clashing.size):
        term = bounding.terms[bounding.clashing.words[place]]
        literal = bounding.members[term.start].literal
        if term.weight == 0 and term.certain == 0 and state.values[literal] != UNSET:
            _withdraw(state, literal)


@hot
def _note_loud(bounding: Bounding, number: int, weight: int, implied: int) -> None:
    push(bounding.loud, number)
    score = min(weight, _MOST_SCORED_WEIGHT) * (implied + 1)
    if score >= bounding.branch_score:
        bounding.branch = bounding.members[bounding.terms[number].start].literal
        bounding.branch_score = score


@routine
def _probe_alone(state: State, bounding: Bounding, number: int) -> bool:
    """Assume a new term beside the quiet ones, until that has no conflict. False for no room."""
    trail, weight = state.trail, bounding.terms[number].weight
    while bounding.terms[number].weight and bounding.bound < bounding.limit:
        _open_probe(state, bounding)
        conflict = _assume_term(state, bounding, number)
        if conflict == _NO_ROOM:
            return False
        if conflict != _NO_CONFLICT:
            _take_conflict(state, bounding, conflict)
            continue
        implied = trail.size - trail.levels[trail.level].start - 1
        if implied:
            _close_probe(state, bounding)
            _note_loud(bounding, number, weight, implied)
        else:
            trail.level -= 1
            state.assignments[variable_of(trail.literals[trail.size - 1])].level = trail.level
        break
    return True


@routine
def _probe_together(state: State, bounding: Bounding) -> int:
    """Assume all loud terms, and those that get tight, up to a conflict. Returns that, if any."""
    tight, loud = bounding.tight, bounding.loud
    _open_probe(state, bounding)
    conflict = _NO_CONFLICT
    for place in range(loud.size):
        number = loud.words[loud.size - 1 - place]
        if bounding.terms[number].weight:
            conflict = _assume_term(state, bounding, number)
        while conflict == _NO_CONFLICT and tight.position < tight.size:
            conflict = _assume_term(state, bounding, tight.words[tight.position])
            tight.position += 1
        if conflict != _NO_CONFLICT:
            break
    return conflict


@hot
def _start(state: State, bounding: Bounding) -> None:
    """Start with no terms, and with the costs of the literals that are true."""
    bounding.lookaheads += 1
    bounding.node = state.trail.level
    bounding.bound = bounding.term_count = bounding.reasons.size = bounding.loud.size = 0
    bounding.member_count = NO_MEMBER + 1
    bounding.branch, bounding.branch_score = NO_LITERAL, 0
    for place in range(len(bounding.literals)):
        literal = bounding.literals[place]
        bounding.newest[literal] = NO_MEMBER
        if state.values[literal] == TRUE:
            bounding.bound += bounding.weights[place]
            add_reason(state, bounding, negate(literal))
    state.counters.ticks += len(bounding.literals) // 2


@hot
def _find_cores(state: State, bounding: Bounding) -> bool:
    """False for a lack of room."""
    for place in range(len(bounding.literals)):
        literal = bounding.literals[place]
        if state.values[literal] == UNSET and bounding.bound < bounding.limit:
            number = open_term(bounding, bounding.weights[place], 0)
            add_member(bounding, literal)
            if not _probe_alone(state, bounding, number):
                return False
    while bounding.bound < bounding.limit:
        conflict = _probe_together(state, bounding)
        if conflict in (_NO_CONFLICT, _NO_ROOM):
            return conflict == _NO_CONFLICT
        _take_conflict(state, bounding, conflict)
    return True


@routine
def look_ahead(state: State, bounding: Bounding) -> int:
    """Set the bound and its reasons, up to the limit. Returns OK or NEED_ROOM, at the node."""
    _start(state, bounding)
    open_level(state)
    has_room = _find_cores(state, bounding)
    retract(state, bounding.node)
    return OK if has_room else NEED_ROOM
