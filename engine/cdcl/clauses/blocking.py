"""The clause that excludes a model, as far as some of its variables go."""

import numpy as np
from numpy.typing import NDArray

from ...literals import negate, positive, variable_of
from ...native import Array, Struct, hot, i32, kernel
from ..matrix.reasons import reason_clause
from ..numbering import name_of
from ..state import TRUE, State
from ..trail import level_of, reason_of
from .arena import end_of, start_of
from .watches import DECISION, blocker_of, is_short


class _Blocking(Struct):
    """The variables that tell models apart, and room for the clause."""

    is_counted: Array[bool]  # By name.
    counted: Array[i32]
    clause: Array[i32]


@hot
def _is_given(state: State, blocking: _Blocking, literal: int) -> bool:
    name = state.names[variable_of(literal)]
    is_counted = name < len(blocking.is_counted) and blocking.is_counted[name]
    return is_counted or level_of(state, literal) == 0


@hot
def _follows_from_others(state: State, blocking: _Blocking, literal: int) -> bool:
    reason = reason_of(state, literal)
    if reason == DECISION:
        return False
    if is_short(reason):
        return _is_given(state, blocking, blocker_of(reason))
    clause = reason_clause(state, reason)
    for position in range(start_of(clause), end_of(state, clause)):
        if not _is_given(state, blocking, state.arena.words[position]):
            return False
    return True


@kernel
def _write_clause(state: State, blocking: _Blocking) -> int:
    size = 0
    for position in range(len(blocking.counted)):
        literal = positive(state.named[blocking.counted[position]])
        literal = literal if state.values[literal] == TRUE else negate(literal)
        if level_of(state, literal) and not _follows_from_others(state, blocking, literal):
            blocking.clause[size] = -name_of(state, literal)
            size += 1
    blocking.clause[size] = 0
    return size + 1


class Blocker:
    """Makes blocking clauses on the `counted` variables, which are distinct and frozen."""

    def __init__(self, state: State, counted: NDArray[np.int32]) -> None:
        self._state = state
        names = int(counted.max(initial=0)) + 1
        self._blocking = _Blocking(is_counted=names, counted=counted, clause=len(counted) + 1)
        self._blocking.is_counted.numpy[counted] = True

    def clause(self) -> NDArray[np.int32]:
        """The clause against the model on the trail, with its 0. It omits what others imply."""
        return self._blocking.clause.numpy[: _write_clause(self._state, self._blocking)].copy()
