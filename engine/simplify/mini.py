"""A small CDCL solver for sweeping, which loads and forgets a few hundred clauses at a time.

It numbers its variables from 1. Its watch lists are chains through the clauses. It never restarts
and never deletes a clause, so its learnt clauses, in order, prove whatever it finds.
"""

from ..cdcl.heuristics.vmtf import move_to_front, newest_free, offer_again
from ..cdcl.state import FALSE, TRUE, UNSET, Queue
from ..literals import NO_LITERAL, negate, positive, variable_of
from ..native import Array, Struct, hot, i8, i32, routine

MODEL, NO_MODEL, NO_ANSWER = range(3)

# A clause is the next clause in the chain of each of its two watches, its size, and its literals.
_SIZE, _LITERALS = 2, 3
_NONE = 0
FIRST_WORD = 1


class Mini(Struct):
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
    queue: Queue
    is_refuted: bool
    ticks: int


@hot
def first_word(clause: int) -> int:
    return clause + _LITERALS


@hot
def last_word(mini: Mini, clause: int) -> int:
    """Just past its last literal, which is also the next clause."""
    return clause + _LITERALS + mini.words[clause + _SIZE]


@routine
def reset(mini: Mini) -> None:
    for literal in range(2 * mini.variables + 2):
        mini.chains[literal] = mini.values[literal] = 0
    mini.variables = mini.assigned = mini.propagated = mini.level = 0
    mini.size, mini.is_refuted = FIRST_WORD, False
    ends = mini.queue.links[0]
    ends.older = ends.newer = mini.queue.stamp = mini.queue.cursor_stamp = 0


@routine
def add_variable(mini: Mini) -> int:
    mini.variables += 1
    link = mini.queue.links[mini.variables]
    link.older = link.newer = mini.variables
    move_to_front(mini.queue, mini.variables)
    offer_again(mini.queue, mini.variables)
    return mini.variables


@hot
def begin_clause(mini: Mini) -> int:
    mini.words[mini.size + _SIZE] = 0
    return mini.size


@hot
def put_literal(mini: Mini, clause: int, literal: int) -> None:
    mini.words[last_word(mini, clause)] = literal
    mini.words[clause + _SIZE] += 1


@hot
def _watch(mini: Mini, clause: int, slot: int) -> None:
    literal = mini.words[first_word(clause) + slot]
    mini.words[clause + slot], mini.chains[literal] = mini.chains[literal], clause


@routine
def end_clause(mini: Mini, clause: int) -> None:
    mini.size = last_word(mini, clause)
    for slot in range(2 if mini.words[clause + _SIZE] > 1 else 0):
        _watch(mini, clause, slot)


@hot
def _assign(mini: Mini, literal: int, reason: int) -> None:
    mini.values[literal], mini.values[negate(literal)] = TRUE, FALSE
    mini.reasons[variable_of(literal)], mini.levels[variable_of(literal)] = reason, mini.level
    mini.trail[mini.assigned] = literal
    mini.assigned += 1


@routine
def backtrack(mini: Mini, level: int) -> None:
    while mini.assigned and mini.levels[variable_of(mini.trail[mini.assigned - 1])] > level:
        mini.assigned -= 1
        literal = mini.trail[mini.assigned]
        mini.values[literal] = mini.values[negate(literal)] = UNSET
        offer_again(mini.queue, variable_of(literal))
    mini.propagated, mini.level = min(mini.propagated, mini.assigned), level


@hot
def _find_watch(mini: Mini, clause: int) -> int:
    for position in range(first_word(clause) + 2, last_word(mini, clause)):
        if mini.values[mini.words[position]] != FALSE:
            return position
    return _NONE


@hot
def _visit(mini: Mini, falsified: int) -> int:
    """Returns a falsified clause, if there is one."""
    words, clause, conflict = mini.words, mini.chains[falsified], _NONE
    mini.chains[falsified] = _NONE
    while clause != _NONE:
        first = first_word(clause)
        slot = int(words[first + 1] == falsified)
        following, other = words[clause + slot], words[first + 1 - slot]
        if conflict == _NONE and mini.values[other] != TRUE:
            position = _find_watch(mini, clause)
            if position != _NONE:
                words[first + slot], words[position] = words[position], falsified
            elif mini.values[other] == FALSE:
                conflict = clause
            else:
                _assign(mini, other, clause)
        _watch(mini, clause, slot)
        clause = following
        mini.ticks += 1
    return conflict


@hot
def _take(mini: Mini, reason: int, implied: int, learnt: int) -> int:
    """Bring in a clause's other literals. Returns how many new ones are of the latest level."""
    count = 0
    for position in range(first_word(reason), last_word(mini, reason)):
        literal = mini.words[position]
        variable = variable_of(literal)
        if literal != implied and not mini.is_seen[variable] and mini.levels[variable]:
            mini.is_seen[variable] = True
            move_to_front(mini.queue, variable)
            if mini.levels[variable] == mini.level:
                count += 1
            else:
                put_literal(mini, learnt, literal)
    return count


@routine
def _learn(mini: Mini, conflict: int) -> None:
    words, learnt = mini.words, begin_clause(mini)
    put_literal(mini, learnt, NO_LITERAL)
    position, implied = mini.assigned, NO_LITERAL
    unresolved = _take(mini, conflict, implied, learnt)
    while unresolved:
        position -= 1
        implied = mini.trail[position]
        if mini.is_seen[variable_of(implied)]:
            mini.is_seen[variable_of(implied)] = False
            unresolved -= 1
            if unresolved:
                unresolved += _take(mini, mini.reasons[variable_of(implied)], implied, learnt)
    first, jump = first_word(learnt), 0
    words[first] = negate(implied)
    for position in range(first + 1, last_word(mini, learnt)):
        variable = variable_of(words[position])
        mini.is_seen[variable] = False
        if mini.levels[variable] > jump:
            jump = mini.levels[variable]
            words[first + 1], words[position] = words[position], words[first + 1]
    mini.ticks += 8 + words[learnt + _SIZE]
    end_clause(mini, learnt)
    backtrack(mini, jump)
    _assign(mini, words[first], learnt)


@routine
def solve(mini: Mini, first: int, second: int, conflicts: int) -> int:
    """Under two assumptions, which may be the same. A model stays on the trail."""
    backtrack(mini, 0)
    while not mini.is_refuted:
        if mini.propagated < mini.assigned:
            mini.propagated += 1
            conflict = _visit(mini, negate(mini.trail[mini.propagated - 1]))
            mini.is_refuted = conflict != _NONE and mini.level == 0
            if conflict != _NONE and mini.level:
                conflicts -= 1
                if conflicts < 0 or mini.size + _LITERALS + mini.variables > mini.most_words:
                    return NO_ANSWER
                _learn(mini, conflict)
            continue
        literal = second if mini.values[first] == TRUE else first
        if mini.values[literal] == FALSE:
            return NO_MODEL
        if mini.values[literal] == TRUE:
            if mini.assigned == mini.variables:
                return MODEL
            variable = newest_free(mini.queue, mini.values)
            literal = positive(variable) + mini.is_negative[variable]
        mini.level += 1
        _assign(mini, literal, _NONE)
    return NO_MODEL
