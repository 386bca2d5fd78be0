"""Takes the steps back, from the conflict to the formula, and checks each lemma of the core.

A lemma holds if propagation refutes its negation (RUP). Failing that, it holds if that is so for
each resolvent on its first literal (RAT). Only the core has candidates for these: a clause that no
later step needs might as well have been deleted.
"""

from ..native import hot, kernel, routine
from .arena import CORE, NO_CLAUSE, first_word, header_of, past_words
from .hints import begin, empty_name, finish, has_room, note, trace, unit_name, use_unit
from .propagate import assign, propagate, unassign_down_to
from .state import DONE, FAILED, NO_LITERAL, PAUSED, TRUE, UNSET, DratState, assignment_of
from .watches import attach, detach

_DEFINITION_CLAUSES = 4  # Those of an XOR or a multiplexer.


@routine
def _falsify(state: DratState, clause: int, but: int) -> bool:
    """Assume that its literals are false. True if one of them is true already."""
    for position in range(first_word(clause), past_words(state, clause)):
        literal = state.words[position]
        if literal == but:
            continue
        if state.values[literal] == TRUE:
            if assignment_of(state, literal).stamp != state.stamp:  # Else it is a tautology.
                use_unit(state, literal >> 1)
            return True
        if state.values[literal] == UNSET:
            assign(state, literal ^ 1, NO_CLAUSE)
        assignment_of(state, literal).stamp = state.stamp
    return False


@routine
def _follows(state: DratState, lemma: int, candidate: int, pivot: int) -> bool:
    """Whether the lemma is RUP, or with a candidate, their resolvent."""
    state.stamp += 1
    holds = _falsify(state, lemma, NO_LITERAL)
    if not holds and candidate != NO_CLAUSE:
        holds = _falsify(state, candidate, pivot ^ 1)
    if not holds and propagate(state, state.top):
        trace(state, state.conflict)
        holds = True
    unassign_down_to(state, state.top)
    return holds


@hot
def _is_candidate(state: DratState, clause: int, literal: int) -> bool:
    if header_of(state, clause).is_present and header_of(state, clause).tier == CORE:
        for position in range(first_word(clause), past_words(state, clause)):
            if state.words[position] == literal:
                return True
    return False


@hot
def _accept(state: DratState) -> None:
    finish(state)
    state.checked += 1
    state.step -= 1


@hot
def _try_candidate(state: DratState, number: int) -> bool:
    """Take the RAT check one clause further back. False if it fails."""
    lemma, clause = state.entries[number], state.entries[state.candidate].clause
    state.ticks += 1
    if _is_candidate(state, clause, lemma.pivot ^ 1):
        if not _follows(state, lemma.clause, clause, lemma.pivot):
            return False
        note(state, -state.candidate)
    state.candidate -= 1
    first = state.usages[lemma.pivot ^ 1].first
    if first == 0 or state.candidate < first:
        state.candidate = 0
        state.by_rat += 1
        _accept(state)
    return True


@hot
def _is_definition(state: DratState, number: int) -> bool:
    """Whether the lemma's pivot is free, and so new that the RAT check is the quicker one.

    That accepts whatever is RUP, while the RUP check of a definition propagates to the end in vain.
    """
    pivot = state.entries[number].pivot
    first, opposite = state.usages[pivot].first, state.usages[pivot ^ 1].first
    if opposite:
        first = min(first, opposite)
    is_new = first > max(state.given, number - _DEFINITION_CLAUSES)
    return is_new and state.values[pivot] == UNSET


@hot
def _take_back(state: DratState, number: int) -> bool:
    """Remove a lemma, and check it or start its RAT check. False if it fails.

    A pivot that is false at the top level has a reason, whose resolvent is no more RUP than the
    lemma. That holds even if the reason is spare or was deleted.
    """
    lemma = state.entries[number]
    detach(state, lemma.clause)
    if header_of(state, lemma.clause).tier != CORE:
        state.step -= 1
        return True
    begin(state, number)
    if not _is_definition(state, number) and _follows(state, lemma.clause, NO_CLAUSE, NO_LITERAL):
        _accept(state)
        return True
    state.candidate = number
    return state.values[lemma.pivot] == UNSET


@hot
def _is_reason(state: DratState, clause: int) -> bool:
    """Whether it is still the reason of the literal that it made true when it was added."""
    literal = state.words[first_word(clause)]
    return state.values[literal] == TRUE and assignment_of(state, literal).reason == clause


@hot
def _retract(state: DratState) -> None:
    """Unassign the last literal of the top level, and derive its unit if that was used."""
    literal = state.trail[state.top - 1]
    assignment = assignment_of(state, literal)
    if assignment.unit:
        state.stamp += 1
        assignment.stamp = state.stamp
        begin(state, unit_name(state, literal >> 1))
        trace(state, assignment.reason)
        finish(state)
    state.top -= 1
    state.ticks += 1
    unassign_down_to(state, state.top)


@kernel
def trace_refutation(state: DratState) -> None:
    state.stamp += 1
    state.top = state.assigned
    begin(state, empty_name(state))
    trace(state, state.conflict)
    finish(state)


@kernel
def go_backward(state: DratState, tick_limit: int) -> int:
    """Check lemmas until DONE or PAUSED, or FAILED with the last step in force at fault."""
    while state.step > state.given or state.top:
        if state.ticks >= tick_limit or not has_room(state):
            return PAUSED
        number = state.steps[state.step - 1]
        if number < 0:
            attach(state, state.entries[-number].clause)
            state.step -= 1
        elif number <= state.given or _is_reason(state, state.entries[number].clause):
            _retract(state)
        elif state.candidate:
            if not _try_candidate(state, number):
                return FAILED
        elif not _take_back(state, number):
            return FAILED
    return DONE
