"""A small CDCL solver for sweeping, which loads and forgets a few hundred clauses at a time.

It numbers its variables from 1. Its watch lists are chains through the clauses. It never restarts
and never deletes a clause, so its learnt clauses, in order, prove whatever it finds.
"""

from ..cdcl.heuristics.vmtf import move_to_front, newest_free, offer_again
from ..cdcl.state import FALSE, TRUE, UNSET, Vmtf
from ..literals import NO_LITERAL, negate, positive, variable_of
from ..native import Array, Struct, hot, i8, i32, routine

MODEL, NO_MODEL, NO_ANSWER = range(3)

# A clause is the next clause in the chain of each of its two watches, its size, and its literals.
_SIZE, _LITERALS = 2, 3
_NONE = 0
_FIRST_WORD = 1


class SubSolver(Struct):
    """The small solver's clauses, trail and order of decisions."""

    variables: int
    words: Array[i32]
    size: int
    most_words: int
    chains: Array[i32]  # Per literal.
    values: Array[i8]  # Per literal.
    reasons: Array[i32]
    levels: Array[i32]
    is_negative: Array[bool]  # The phase.
    is_seen: Array[bool]
    trail: Array[i32]
    assigned: int
    propagated: int
    level: int
    vmtf: Vmtf
    is_refuted: bool
    ticks: int


def allocate(sub: SubSolver, variables: int, words: int) -> None:
    sub.words.allocate(words)
    for per_literal in (sub.chains, sub.values):
        per_literal.allocate(2 * (variables + 1))
    for each in (sub.reasons, sub.levels, sub.is_negative, sub.is_seen, sub.trail, sub.vmtf.links):
        each.allocate(variables + 1)


@hot
def first_word(clause: int) -> int:
    return clause + _LITERALS


@hot
def size_of(sub: SubSolver, clause: int) -> int:
    return sub.words[clause + _SIZE]


@hot
def last_word(sub: SubSolver, clause: int) -> int:
    """The word past its last literal, which is also the next clause."""
    return clause + _LITERALS + sub.words[clause + _SIZE]


@routine
def reset(sub: SubSolver) -> None:
    for literal in range(2 * sub.variables + 2):
        sub.chains[literal] = sub.values[literal] = 0
    sub.variables = sub.assigned = sub.propagated = sub.level = 0
    sub.size = _FIRST_WORD
    sub.is_refuted = False
    ends = sub.vmtf.links[0]
    ends.older = ends.newer = sub.vmtf.stamp = sub.vmtf.cursor_stamp = 0


@routine
def add_variable(sub: SubSolver) -> int:
    sub.variables += 1
    link = sub.vmtf.links[sub.variables]
    link.older = link.newer = sub.variables
    move_to_front(sub.vmtf, sub.variables)
    offer_again(sub.vmtf, sub.variables)
    return sub.variables


@hot
def begin_clause(sub: SubSolver) -> int:
    sub.words[sub.size + _SIZE] = 0
    return sub.size


@hot
def put_literal(sub: SubSolver, clause: int, literal: int) -> None:
    sub.words[last_word(sub, clause)] = literal
    sub.words[clause + _SIZE] += 1


@hot
def put_new_literal(sub: SubSolver, clause: int, literal: int) -> None:
    """Put a literal, unless the clause has it."""
    for position in range(first_word(clause), last_word(sub, clause)):
        if sub.words[position] == literal:
            return
    put_literal(sub, clause, literal)


@hot
def _watch(sub: SubSolver, clause: int, slot: int) -> None:
    literal = sub.words[first_word(clause) + slot]
    sub.words[clause + slot] = sub.chains[literal]
    sub.chains[literal] = clause


@routine
def end_clause(sub: SubSolver, clause: int) -> None:
    sub.size = last_word(sub, clause)
    for slot in range(2 if sub.words[clause + _SIZE] > 1 else 0):
        _watch(sub, clause, slot)


@hot
def _assign(sub: SubSolver, literal: int, reason: int) -> None:
    sub.values[literal], sub.values[negate(literal)] = TRUE, FALSE
    sub.reasons[variable_of(literal)], sub.levels[variable_of(literal)] = reason, sub.level
    sub.trail[sub.assigned] = literal
    sub.assigned += 1


@hot
def assign_at_top(sub: SubSolver, literal: int) -> None:
    """Make a literal true for good, before the first call."""
    _assign(sub, literal, _NONE)


@routine
def decide_oldest_first(sub: SubSolver) -> None:
    """Turn the order of decisions round, before the first call."""
    for variable in range(sub.variables, 0, -1):
        move_to_front(sub.vmtf, variable)
    offer_again(sub.vmtf, 1)


@routine
def backtrack(sub: SubSolver, level: int) -> None:
    while sub.assigned and sub.levels[variable_of(sub.trail[sub.assigned - 1])] > level:
        sub.assigned -= 1
        literal = sub.trail[sub.assigned]
        sub.values[literal] = sub.values[negate(literal)] = UNSET
        sub.is_negative[variable_of(literal)] = literal & 1 != 0
        offer_again(sub.vmtf, variable_of(literal))
    sub.propagated = min(sub.propagated, sub.assigned)
    sub.level = level


@hot
def _find_watch(sub: SubSolver, clause: int) -> int:
    for position in range(first_word(clause) + 2, last_word(sub, clause)):
        if sub.values[sub.words[position]] != FALSE:
            return position
    return _NONE


@hot
def _visit(sub: SubSolver, falsified: int) -> int:
    """Visit the clauses that watch a literal. Returns a falsified one, if there is one."""
    words = sub.words
    clause = sub.chains[falsified]
    conflict = _NONE
    sub.chains[falsified] = _NONE
    while clause != _NONE:
        first = first_word(clause)
        slot = int(words[first + 1] == falsified)
        following, other = words[clause + slot], words[first + 1 - slot]
        if conflict == _NONE and sub.values[other] != TRUE:
            position = _find_watch(sub, clause)
            if position != _NONE:
                words[first + slot], words[position] = words[position], falsified
            elif sub.values[other] == FALSE:
                conflict = clause
            else:
                _assign(sub, other, clause)
        _watch(sub, clause, slot)
        clause = following
        sub.ticks += 1
    return conflict


@hot
def _take(sub: SubSolver, reason: int, implied: int, learnt: int) -> int:
    """Bring in a clause's other literals. Returns how many new ones are of the latest level."""
    count = 0
    for position in range(first_word(reason), last_word(sub, reason)):
        literal = sub.words[position]
        variable = variable_of(literal)
        if literal != implied and not sub.is_seen[variable] and sub.levels[variable]:
            sub.is_seen[variable] = True
            move_to_front(sub.vmtf, variable)
            if sub.levels[variable] == sub.level:
                count += 1
            else:
                put_literal(sub, learnt, literal)
    return count


@routine
def _learn(sub: SubSolver, conflict: int) -> None:
    words = sub.words
    learnt = begin_clause(sub)
    put_literal(sub, learnt, NO_LITERAL)
    position, implied = sub.assigned, NO_LITERAL
    unresolved = _take(sub, conflict, implied, learnt)
    while unresolved:
        position -= 1
        implied = sub.trail[position]
        if sub.is_seen[variable_of(implied)]:
            sub.is_seen[variable_of(implied)] = False
            unresolved -= 1
            if unresolved:
                unresolved += _take(sub, sub.reasons[variable_of(implied)], implied, learnt)
    first, jump = first_word(learnt), 0
    words[first] = negate(implied)
    for position in range(first + 1, last_word(sub, learnt)):
        variable = variable_of(words[position])
        sub.is_seen[variable] = False
        if sub.levels[variable] > jump:
            jump = sub.levels[variable]
            words[first + 1], words[position] = words[position], words[first + 1]
    sub.ticks += 8 + words[learnt + _SIZE]
    end_clause(sub, learnt)
    backtrack(sub, jump)
    _assign(sub, words[first], learnt)


@hot
def can_learn(sub: SubSolver) -> bool:
    return sub.size + _LITERALS + sub.variables <= sub.most_words


@routine
def solve(sub: SubSolver, first: int, second: int, conflicts: int) -> int:
    """Solve under two assumptions, which may be the same. A model stays on the trail."""
    backtrack(sub, 0)
    while not sub.is_refuted:
        if sub.propagated < sub.assigned:
            sub.propagated += 1
            conflict = _visit(sub, negate(sub.trail[sub.propagated - 1]))
            sub.is_refuted = conflict != _NONE and sub.level == 0
            if conflict != _NONE and sub.level:
                conflicts -= 1
                if conflicts < 0 or not can_learn(sub):
                    return NO_ANSWER
                _learn(sub, conflict)
            continue
        literal = second if sub.values[first] == TRUE else first
        if sub.values[literal] == FALSE:
            return NO_MODEL
        if sub.values[literal] == TRUE:
            if sub.assigned == sub.variables:
                return MODEL
            variable = newest_free(sub.vmtf, sub.values)
            literal = positive(variable) + sub.is_negative[variable]
        sub.level += 1
        _assign(sub, literal, _NONE)
    return NO_MODEL
