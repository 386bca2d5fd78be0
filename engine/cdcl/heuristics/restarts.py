"""When to restart: by moving averages of the LBD (Biere and Fröhlich, 2015), by a window of recent
LBDs (Audemard and Simon, 2012), or by the Luby sequence.
"""

from ...literals import variable_of
from ...native import hot, routine
from ..state import Restarts, SampleWindow, State
from ..trail import backtrack, decision_at
from .decide import next_variable

_FAST_WINDOW, _SLOW_WINDOW = 33, 100_000


@routine
def _sample(window: SampleWindow, value: int) -> None:
    if window.count == len(window.samples):
        window.sum -= window.samples[window.next]
    else:
        window.count += 1
    window.samples[window.next] = value
    window.sum += value
    window.next = window.next + 1 if window.next + 1 < len(window.samples) else 0


@hot
def _is_full(window: SampleWindow) -> bool:
    return window.count == len(window.samples)


@hot
def _empty(window: SampleWindow) -> None:
    window.count = window.sum = 0


@hot
def _note_in_averages(restarts: Restarts, lbd: int) -> bool:
    """Whether the moving averages, with this LBD in them, call for a restart.

    Until a window is full, its average is the plain mean. The conflict's level is left out.
    """
    restarts.fast_lbd += (lbd - 1 - restarts.fast_lbd) / min(restarts.lbd_count, _FAST_WINDOW)
    restarts.slow_lbd += (lbd - 1 - restarts.slow_lbd) / min(restarts.lbd_count, _SLOW_WINDOW)
    restarts.gap_left -= 1
    return restarts.gap_left <= 0 and restarts.fast_lbd > restarts.margin * restarts.slow_lbd


@hot
def _note_in_windows(restarts: Restarts, trail_size: int, lbd: int) -> bool:
    trails = restarts.recent_trail
    _sample(trails, trail_size)
    if _is_full(trails) and trail_size * trails.count > restarts.block_factor * trails.sum:
        _empty(restarts.recent_lbd)  # So long a trail may be close to a model.
    _sample(restarts.recent_lbd, lbd)
    recent = restarts.recent_lbd
    weighted = restarts.glucose_factor * recent.sum * restarts.lbd_count
    return _is_full(recent) and weighted > restarts.lbd_sum * recent.count


@routine
def note_conflict(restarts: Restarts, trail_size: int, lbd: int) -> None:
    if restarts.use_luby:
        restarts.luby_left -= 1
        restarts.is_due = restarts.luby_left <= 0
        return
    restarts.lbd_sum += lbd
    restarts.lbd_count += 1
    if restarts.use_averages:
        restarts.is_due = _note_in_averages(restarts, lbd)
    else:
        restarts.is_due = _note_in_windows(restarts, trail_size, lbd)


@hot
def _advance_luby(restarts: Restarts) -> None:
    """Take a step of Knuth's reluctant doubling: 1, 1, 2, 1, 1, 2, 4, ..."""
    if restarts.luby_index & -restarts.luby_index == restarts.luby_value:
        restarts.luby_index += 1
        restarts.luby_value = 1
    else:
        restarts.luby_value *= 2
    restarts.luby_left = restarts.luby_value * restarts.luby_unit


@hot
def _precedence(state: State, variable: int) -> float:
    if state.use_vmtf:
        return float(state.vmtf.links[variable].stamp)
    return state.vsids.activity[variable]


@hot
def _reusable_levels(state: State) -> int:
    """How many levels a restart would only decide again."""
    trail, level = state.trail, state.assumptions.count
    if trail.size == state.variables:
        return trail.level
    threshold = _precedence(state, next_variable(state))
    while state.switches.reuse_trail and level < trail.level:
        if _precedence(state, variable_of(decision_at(state, level + 1))) <= threshold:
            break
        level += 1
    return level


@routine
def restart(state: State) -> None:
    state.counters.restarts += 1
    state.restarts.is_due = False
    state.restarts.gap_left = state.restarts.gap
    if state.restarts.use_luby:
        _advance_luby(state.restarts)
    else:
        _empty(state.restarts.recent_lbd)
    backtrack(state, _reusable_levels(state))
