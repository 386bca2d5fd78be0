"""Double lookahead: under a probe that made many binary clauses, probe again.

It tries the variables that those clauses have most often in both signs. Each literal that fails
there gives a resolvent with the probe, and may make the probe itself fail.
"""

from ..cdcl.clauses.arena import end_of, start_of
from ..cdcl.clauses.database import has_room
from ..cdcl.propagate import propagate
from ..cdcl.state import CONFLICT, NEED_ROOM, OK, UNSET, State
from ..cdcl.trail import assume, retract
from ..literals import negate, positive, variable_of
from ..native import hot, routine
from .facts import add_unit
from .state import DoubleLookahead, Lookahead

_NONE = 0
_LOG_SCANNED_PER_TICK = 2


@routine
def count_free_literals(state: State, double: DoubleLookahead, clause: int) -> None:
    """Count the free literals of a new binary clause."""
    for position in range(start_of(clause), end_of(state, clause)):
        literal = state.arena.words[position]
        if state.values[literal] == UNSET:
            if double.counts[literal] + double.counts[negate(literal)] == 0:
                double.variables[double.size] = variable_of(literal)
                double.size += 1
            double.counts[literal] += 1


@hot
def _forget(double: DoubleLookahead, variable: int) -> None:
    double.counts[positive(variable)] = double.counts[negate(positive(variable))] = 0


@routine
def clear_counts(double: DoubleLookahead) -> None:
    for index in range(double.size):
        _forget(double, double.variables[index])
    double.size = 0


@hot
def _take_best(double: DoubleLookahead) -> int:
    best, best_rank = _NONE, 0
    for index in range(double.size):
        literal = positive(double.variables[index])
        rank = double.counts[literal] * double.counts[negate(literal)]
        if rank > best_rank:
            best, best_rank = double.variables[index], rank
    _forget(double, best)
    return best


@routine
def _try(state: State, look: Lookahead, literal: int) -> int:
    if state.values[literal] != UNSET:
        return OK
    assume(state, literal)
    status = propagate(state)
    retract(state, state.trail.level - 1)
    if status != CONFLICT:
        return status
    if not has_room(state):
        return NEED_ROOM
    look.double.failures += 1
    return add_unit(state, look, negate(literal))


@routine
def look_twice(state: State, look: Lookahead, binaries: int) -> int:
    """Probe under a probe. Returns CONFLICT if that fails; if not, the trigger rises."""
    double, status = look.double, OK
    double.runs += 1
    for _ in range(double.width):
        variable = _take_best(double)
        state.counters.ticks += double.size >> _LOG_SCANNED_PER_TICK
        if variable == _NONE or state.counters.ticks >= look.end:
            break
        status = _try(state, look, positive(variable))
        if status == OK:
            status = _try(state, look, negate(positive(variable)))
        if status != OK:
            return status
    double.trigger = binaries
    return status
