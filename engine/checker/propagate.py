"""Unit propagation, core first: a spare clause gets its turn only when the core is at rest."""

from ..native import hot, prefetch, routine
from .arena import CORE, NO_CLAUSE, SPARE, first_word, header_of
from .state import FALSE, TRUE, UNSET, DratState, WatchRow, assignment_of
from .watches import WATCHED, blocker_of, clause_of, is_binary, push, row_of, watch_of

_NOT_FOUND = 0
_FARTHEST_SEARCHED = 2**15 - 1


@hot
def assign(state: DratState, literal: int, reason: int) -> None:
    state.values[literal], state.values[literal ^ 1] = TRUE, FALSE
    assignment = assignment_of(state, literal)
    assignment.reason, assignment.position = reason, state.assigned
    state.trail[state.assigned] = literal
    state.assigned += 1
    prefetch(state.watches, row_of(state, literal ^ 1, CORE).start)


@hot
def unassign_down_to(state: DratState, size: int) -> None:
    for position in range(size, state.assigned):
        literal = state.trail[position]
        state.values[literal] = state.values[literal ^ 1] = UNSET
    state.assigned = size


@hot
def _find_watch(state: DratState, clause: int) -> int:
    """The word of an unwatched literal that is not false."""
    header, first = header_of(state, clause), first_word(clause)
    for offset in range(header.searched, header.size):
        if state.values[state.words[first + offset]] != FALSE:
            header.searched = min(offset, _FARTHEST_SEARCHED)
            return first + offset
    for offset in range(WATCHED, header.searched):
        if state.values[state.words[first + offset]] != FALSE:
            header.searched = offset
            return first + offset
    return _NOT_FOUND


@hot
def _visit(state: DratState, false: int, tier: int, row: WatchRow, position: int) -> int:
    """Go through a row from this position. In the spare tier, stop after one assignment.

    Returns the position to go on from.
    """
    watches, values, words, end = state.watches, state.values, state.words, row.end
    state.ticks += 1 + (end - position >> 2)
    while position < end:
        watch = watches[position]
        position += 1
        other, clause = blocker_of(watch), clause_of(watch)
        if values[other] == TRUE:
            continue
        if not is_binary(watch):
            first = first_word(clause)
            other = words[first] ^ words[first + 1] ^ false
            if values[other] == TRUE:
                watches[position - 1] = watch_of(clause, other, False)
                continue
            found = _find_watch(state, clause)
            if found != _NOT_FOUND:
                new = words[found]
                if values[new] == TRUE:
                    watches[position - 1] = watch_of(clause, new, False)
                    continue
                words[first], words[first + 1], words[found] = other, new, false
                push(state, row_of(state, new, tier), watch_of(clause, other, False))
                position -= 1
                end -= 1
                watches[position] = watches[end]
                continue
        if values[other] == FALSE:
            state.conflict = clause
            break
        assign(state, other, clause)
        if tier == SPARE:
            break
    row.end = end
    return position


@routine
def propagate(state: DratState, start: int) -> bool:
    """Propagate from this place on the trail. True at a conflict, which is left in the state."""
    state.conflict = NO_CLAUSE
    in_core = start
    in_spare = start
    done = 0
    while state.conflict == NO_CLAUSE and in_spare < state.assigned:
        if in_core < state.assigned:
            false = state.trail[in_core] ^ 1
            row = row_of(state, false, CORE)
            _visit(state, false, CORE, row, row.start)
            in_core += 1
        else:
            false = state.trail[in_spare] ^ 1
            row = row_of(state, false, SPARE)
            done = _visit(state, false, SPARE, row, row.start + done) - row.start
            if row.start + done == row.end:
                in_spare += 1
                done = 0
    return state.conflict != NO_CLAUSE
