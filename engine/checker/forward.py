"""Takes the steps on trust, up to the first conflict at the top level.

A literal stays true when its reason is deleted, as in drat-trim.
"""

from ..native import hot, kernel
from .arena import first_word, header_of
from .propagate import assign, propagate
from .state import DONE, FAILED, FALSE, PAUSED, UNSET, DratState
from .watches import attach, detach


@hot
def _add(state: DratState, clause: int) -> bool:
    """Put a clause in force. True if that leads to a conflict."""
    attach(state, clause)
    size, first = header_of(state, clause).size, first_word(clause)
    if size == 0 or state.values[state.words[first]] == FALSE:
        state.conflict = clause
        return True
    is_unit = size == 1 or state.values[state.words[first + 1]] == FALSE
    if is_unit and state.values[state.words[first]] == UNSET:
        assign(state, state.words[first], clause)
        return propagate(state, state.assigned - 1)
    return False


@kernel
def go_forward(state: DratState, end: int, tick_limit: int) -> int:
    """Replay steps. DONE at a conflict, FAILED if those before `end` have none, or PAUSED."""
    while state.step < end:
        if state.ticks >= tick_limit:
            return PAUSED
        number = state.steps[state.step]
        state.step += 1
        if number < 0:
            detach(state, state.entries[-number].clause)
        elif _add(state, state.entries[number].clause):
            return DONE
    return FAILED
