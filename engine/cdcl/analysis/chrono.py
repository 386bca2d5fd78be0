"""Conflicts on a trail that chronological backtracking has mixed (Nadel and Ryvchin, 2018).

Such a conflict may lie below the latest level. If it has only one literal on its highest level,
it is no conflict but an implication that came late.
"""

from ...native import hot, routine
from ..clauses.arena import WATCHED, end_of, start_of
from ..clauses.watches import blocker_of, clause_of, is_short, long_watch, push_watch, unwatch
from ..state import State
from ..trail import assign_at, backtrack, level_of


@hot
def _watch_highest(state: State, clause: int, slot: int) -> None:
    """Bring the literal of the highest level, from the word `slot` on, to that word."""
    words = state.arena.words
    first = start_of(clause)
    best = slot
    for position in range(slot + 1, end_of(state, clause)):
        if level_of(state, words[position]) > level_of(state, words[best]):
            best = position
    if best >= first + WATCHED:
        other = words[first] ^ words[first + 1] ^ words[slot]
        unwatch(state.watches, words[slot], clause)
        push_watch(state.watches, words[best], long_watch(clause, other))
    words[slot], words[best] = words[best], words[slot]


@routine
def go_to_conflict(state: State) -> bool:
    """Backtrack to the conflict's level. False if there is nothing to learn from it."""
    conflict = state.conflict
    if is_short(conflict):
        highest, second = state.conflict_literal, blocker_of(conflict)
        if level_of(state, highest) < level_of(state, second):
            highest, second = second, highest
    else:
        first = start_of(clause_of(conflict))
        for slot in range(first, first + WATCHED):
            _watch_highest(state, clause_of(conflict), slot)
        highest, second = state.arena.words[first], state.arena.words[first + 1]
    level = level_of(state, highest)
    if level_of(state, second) == level:
        backtrack(state, level)
        return True
    backtrack(state, level - 1)
    reason = conflict ^ blocker_of(conflict) ^ second
    assign_at(state, highest, reason, level_of(state, second))
    return False
