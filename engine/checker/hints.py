"""Traces a conflict back to its clauses. They join the core, and are noted as hints for LRAT.

A clause's name is its number. Each literal of the top level counts as a unit clause of its own, so
that its derivation is given once; their names follow, by variable, and then the empty clause's.

Read from its end, the list of hints has for each derived clause: its name, its hints in the order
of propagation, and END. In a RAT step each candidate's negated name comes before its hints.
"""

from ..native import hot, routine
from .arena import CORE, first_word, header_of, past_words
from .state import DratState, assignment_of
from .watches import promote

END = 0
SPARE_WORDS = 8  # Between two checks for room, the list grows by so many and one per variable.


@hot
def unit_name(state: DratState, variable: int) -> int:
    return state.clauses + variable


@hot
def empty_name(state: DratState) -> int:
    return state.clauses + state.variables + 1


@hot
def has_room(state: DratState) -> bool:
    return len(state.hints.words) - state.hints.size >= state.variables + SPARE_WORDS


@hot
def note(state: DratState, word: int) -> None:
    hints = state.hints
    hints.words[hints.size] = word
    hints.size += hints.is_wanted


@hot
def begin(state: DratState, name: int) -> None:
    state.hints.user = name
    note(state, END)


@hot
def finish(state: DratState) -> None:
    note(state, state.hints.user)


@hot
def _use_clause(state: DratState, clause: int) -> None:
    header = header_of(state, clause)
    note(state, header.number)
    if header.tier != CORE:
        state.hints.last_users[header.number] = state.hints.user
        promote(state, clause)


@routine
def use_unit(state: DratState, variable: int) -> None:
    assignment = state.assignments[variable]
    if header_of(state, assignment.reason).size == 1:
        _use_clause(state, assignment.reason)
        return
    note(state, unit_name(state, variable))
    if not assignment.unit:
        assignment.unit = state.trail[assignment.position]
        state.hints.last_users[unit_name(state, variable)] = state.hints.user


@hot
def _resolve(state: DratState, clause: int) -> int:
    """Use a clause, and stamp its variables. Returns how many new ones are above the top level."""
    _use_clause(state, clause)
    hints = state.hints
    above = 0
    for position in range(first_word(clause), past_words(state, clause)):
        literal = state.words[position]
        assignment = assignment_of(state, literal)
        if assignment.stamp != state.stamp:
            assignment.stamp = state.stamp
            if assignment.position >= state.top:
                above += 1
            else:
                hints.units[hints.unit_count] = literal >> 1
                hints.unit_count += 1
    state.ticks += 1
    return above


@routine
def trace(state: DratState, conflict: int) -> None:
    """Use the clauses that lead to a conflict.

    The assumed variables have the stamp, and come first on the trail above the top level.
    """
    state.hints.unit_count = 0
    waiting = _resolve(state, conflict)
    position = state.assigned
    while waiting:
        position -= 1
        assignment = assignment_of(state, state.trail[position])
        if assignment.stamp == state.stamp:
            waiting += _resolve(state, assignment.reason) - 1
    for index in range(state.hints.unit_count):
        use_unit(state, state.hints.units[index])
