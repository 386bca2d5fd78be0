"""The time left, where a sample of cubes or the refuted share gives ground for an estimate.

The share measures space, not time, and in most runs it jumps a few times or stands still. Only one
that has risen in many steps, and at a steady pace all along, says anything about the rest.
"""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from math import isnan, nan

from .time_series import TimeSeries

_PARTS = 3  # Of the time so far, which must agree on the pace.
_LEAST_STEPS = 4  # In each part.
_LEAST_SHARE = 0.1
_MOST_SPREAD = 2.0
_SOONER, _LATER = 1.5, 3.0  # Margins. The pace mostly slows, since easy parts are refuted first.


def forecast(figures: TimeSeries[str]) -> list[float]:
    """The least and the most seconds that a job has left, or nothing."""
    if "open_cubes" not in figures.series:
        return seconds_left(figures.times, figures.series.get("refuted", ()))
    latest = figures.series.get("seconds_left", [nan])[-1]  # By a sample of the cubes.
    return [] if isnan(latest) else [latest / _SOONER, latest * _SOONER]


def seconds_left(times: Sequence[float], refuted: Sequence[float]) -> list[float]:
    """A forecast by the refuted share."""
    if not refuted or not _LEAST_SHARE <= refuted[-1] < 1:
        return []
    span = times[-1] / _PARTS
    ends = [bisect_right(times, span * part) for part in range(1, _PARTS)]
    paces = []
    for start, end in pairwise([1, *ends, len(times)]):
        shares = refuted[max(start - 1, 0) : end]
        if sum(after > before for before, after in pairwise(shares)) < _LEAST_STEPS:
            return []
        paces.append((shares[-1] - shares[0]) / span)
    if not 0 < max(paces) <= _MOST_SPREAD * min(paces):
        return []
    left = 1 - refuted[-1]
    return [left / max(paces) / _SOONER, left / min(paces) * _LATER]
