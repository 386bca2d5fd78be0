"""When to restart: by the recent LBD (Audemard and Simon, 2012), or by the Luby sequence."""

from ..literals import variable_of
from ..native import hot, routine
from .decide import next_variable
from .state import Restarts, State, Window
from .trail import backtrack, decision_at


@routine
def _sample(window: Window, value: int) -> None:
    if window.count == len(window.samples):
        window.sum -= window.samples[window.next]
    else:
        window.count += 1
    window.samples[window.next] = value
    window.sum += value
    window.next = window.next + 1 if window.next + 1 < len(window.samples) else 0


@hot
def _is_full(window: Window) -> bool:
    return window.count == len(window.samples)


@hot
def _empty(window: Window) -> None:
    window.count = window.sum = 0


@routine
def note_conflict(restarts: Restarts, trail_size: int, lbd: int) -> None:
    if restarts.use_luby:
        restarts.luby_left -= 1
        return
    trails = restarts.recent_trail
    _sample(trails, trail_size)
    if _is_full(trails) and trail_size * trails.count > restarts.block_factor * trails.sum:
        _empty(restarts.recent_lbd)  # So long a trail may be close to a model.
    _sample(restarts.recent_lbd, lbd)
    restarts.lbd_sum += lbd
    restarts.lbd_count += 1


@hot
def restart_is_due(restarts: Restarts) -> bool:
    if restarts.use_luby:
        return restarts.luby_left <= 0
    recent = restarts.recent_lbd
    weighted = restarts.glucose_factor * recent.sum * restarts.lbd_count
    return _is_full(recent) and weighted > restarts.lbd_sum * recent.count


@hot
def _advance_luby(restarts: Restarts) -> None:
    """Knuth's reluctant doubling gives 1, 1, 2, 1, 1, 2, 4, ..."""
    if restarts.luby_index & -restarts.luby_index == restarts.luby_value:
        restarts.luby_index += 1
        restarts.luby_value = 1
    else:
        restarts.luby_value *= 2
    restarts.luby_left = restarts.luby_value * restarts.luby_unit


@hot
def _reusable_levels(state: State) -> int:
    """How many levels a restart would only decide again."""
    trail, activity = state.trail, state.order.activity
    level = len(state.assumptions)
    if trail.size == state.variables:
        return trail.level
    threshold = activity[next_variable(state)]
    while level < trail.level:
        if activity[variable_of(decision_at(state, level + 1))] <= threshold:
            break
        level += 1
    return level


@routine
def restart(state: State) -> None:
    state.counters.restarts += 1
    if state.restarts.use_luby:
        _advance_luby(state.restarts)
    else:
        _empty(state.restarts.recent_lbd)
    backtrack(state, _reusable_levels(state))
