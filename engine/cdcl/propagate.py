"""Unit propagation with two watched literals: the hot loop."""

from ..literals import negate
from ..native import hot, prefetch, routine
from .clauses.arena import WATCHED, end_of, header_of, start_of
from .clauses.watches import blocker_of, clause_of, is_short, long_watch, pool_has_room, push_watch
from .state import CONFLICT, FALSE, NEED_ROOM, OK, UNSET, State, WatchList
from .trail import assign_at, level_of

_NOT_FOUND = 0
_LOG_WATCHES_PER_LINE = 3


@hot
def _find_replacement(state: State, clause: int) -> int:
    """The word of an unwatched literal that is not false. Goes on where the last search ended."""
    words, values = state.arena.words, state.values
    header, first = header_of(state, clause), start_of(clause)
    middle = first + header.searched
    position, end = middle, first + header.size
    while position < end:
        if values[words[position]] >= UNSET:
            header.searched = position - first
            return position
        position += 1
    position = first + WATCHED
    while position < middle:
        if values[words[position]] >= UNSET:
            header.searched = position - first
            return position
        position += 1
    return _NOT_FOUND


@hot
def _can_push(state: State, literal: int) -> bool:
    row = state.watches.lists[literal]
    return row.size != row.capacity or pool_has_room(state.watches)


@routine
def _implying_level(state: State, clause: int, implied: int) -> int:
    level = 0
    for position in range(start_of(clause), end_of(state, clause)):
        if state.arena.words[position] != implied:
            level = max(level, level_of(state, state.arena.words[position]))
    return level


@hot
def _imply(state: State, literal: int, reason: int, falsified: int) -> None:
    level = state.trail.level
    if state.trail.is_mixed and level_of(state, falsified) < level:
        if is_short(reason):
            level = level_of(state, falsified)
        else:
            level = _implying_level(state, clause_of(reason), literal)
    assign_at(state, literal, reason, level)


@hot
def _take_unblocked(state: State, row: WatchList, spare: int) -> int:
    """Move the watches whose blocker is not true out of their list. Returns where they end.

    Whether a blocker is true cannot be predicted, so this takes no branch on it. By the time that
    the first clause is read, the later ones are on their way from memory.
    """
    pool = state.watches.pool
    values = state.values
    write = row.start
    for read in range(row.start, row.start + row.size):
        watch = pool[read]
        is_blocked = values[blocker_of(watch)] > UNSET
        pool[write] = pool[spare] = watch
        write += is_blocked
        spare += not is_blocked
    row.size = write - row.start
    return spare


@hot
def _visit_watches(state: State, falsified: int) -> int:
    """Give each clause that watches `falsified` another watch, or propagate it."""
    pool, words, values = state.watches.pool, state.arena.words, state.values
    row = state.watches.lists[falsified]
    ticks = 1 + (row.size >> _LOG_WATCHES_PER_LINE)
    read = len(pool) - 1 - state.watches.largest  # The pool's reserve has room for any list.
    end = _take_unblocked(state, row, read)
    write, status = row.start + row.size, OK
    while read < end:
        watch = pool[read]
        pool[write] = watch
        read += 1
        write += 1
        other = blocker_of(watch)
        value = values[other]
        if value > UNSET:
            continue
        if is_short(watch):
            reason = watch ^ other ^ falsified
        else:
            ticks += 1
            prefetch(words, clause_of(pool[read]))
            clause = clause_of(watch)
            first = start_of(clause)
            other = words[first] ^ words[first + 1] ^ falsified
            value = values[other]
            reason = long_watch(clause, other)
            if value > UNSET:
                pool[write - 1] = reason
                continue
            position = _find_replacement(state, clause)
            if position != _NOT_FOUND:
                replacement = words[position]
                if not _can_push(state, replacement):
                    status = NEED_ROOM
                    break
                words[first], words[first + 1], words[position] = other, replacement, falsified
                push_watch(state.watches, replacement, reason)
                write -= 1
                ticks += 1
                continue
        if value == FALSE:
            state.conflict, state.conflict_literal = watch, falsified
            status = CONFLICT
            break
        _imply(state, other, reason, falsified)
        ticks += 1
    while read < end:
        pool[write] = pool[read]
        read += 1
        write += 1
    row.size = write - row.start
    state.counters.ticks += ticks
    return status


@routine
def propagate(state: State) -> int:
    """Assign all that follows from the trail. Returns OK, CONFLICT or NEED_ROOM."""
    trail = state.trail
    before = trail.propagated
    status = OK
    while status == OK and trail.propagated < trail.size:
        status = _visit_watches(state, negate(trail.literals[trail.propagated]))
        trail.propagated += 1
    if status == NEED_ROOM:
        trail.propagated -= 1
    state.counters.propagations += trail.propagated - before
    return status
