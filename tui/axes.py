"""The range of a plot and the round numbers along it, for the screen and the report alike."""

from collections.abc import Collection
from math import ceil, floor, log10

from ..protocol.figures import figure_named
from .job_view import Curve
from .numbers import show_figure

_MEBI = 1 << 20
_TIME_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200, 86400)


class Axes:
    """The ranges that enclose some curves, none of them empty. A place runs from 0 to 1."""

    def __init__(self, figure: str, curves: Collection[Curve], steps: int, from_zero: bool) -> None:
        values = [value for curve in curves for value in curve.values]
        lowest = min(*values, 0) if from_zero else min(values)
        self.value_ticks = _value_ticks(figure, lowest, max(values), steps)
        self._low, self._high = self.value_ticks[0][0], self.value_ticks[-1][0]
        first = min(curve.times[0] for curve in curves)
        self.end = max(0.001, *(curve.times[-1] for curve in curves))
        self.start = 0 if first < self.end / 10 or first == self.end else first

    def across(self, time: float) -> float:
        return (time - self.start) / (self.end - self.start)

    def down(self, value: float) -> float:
        return (self._high - value) / (self._high - self._low)

    def up(self, value: float) -> float:
        return (value - self._low) / (self._high - self._low)


def _round_step(least: float) -> float:
    power = 10 ** floor(log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * 0.999)


def _value_ticks(name: str, low: float, high: float, most: int) -> list[tuple[float, str]]:
    """Round values that enclose the range in about `most` steps, with their labels."""
    unit = figure_named(name).unit
    scale = 1
    if unit == "bytes":
        scale = 1024 * _MEBI if high > 2000 * _MEBI else _MEBI
    if high - low <= 1e-6 * max(abs(low), 1):
        high = low + max(scale, abs(low) / 10)
    finest = 1 if unit == "count" else 0
    step = max(_round_step((high - low) / scale / most), finest) * scale
    values = [step * n for n in range(floor(low / step), ceil(high / step - 1e-9) + 1)]
    if unit == "decimal":
        return [(value, f"{value:.4g}") for value in values]
    return [(value, show_figure(name, value).replace(".0", "")) for value in values]


def time_ticks(start: float, end: float, most: int) -> list[tuple[float, str]]:
    """At most about so many round times within the range, with their labels."""
    least = max(end - start, 0.001) / most
    if least <= 1:
        step = _round_step(least)
    else:
        day = _TIME_STEPS[-1]
        step = next((each for each in _TIME_STEPS if each >= least), _round_step(least / day) * day)
    times = [step * n for n in range(ceil(start / step), floor(end / step) + 1)]
    return [(time, _time_label(time, step)) for time in times]


def _time_label(time: float, step: float) -> str:
    if step < 1 or not time:
        return f"{time:.6g}s"
    rest = round(time)
    label = ""
    for unit, size in (("d", 86400), ("h", 3600), ("m", 60), ("s", 1)):
        amount, rest = divmod(rest, size)
        label += f"{amount}{unit}" if amount else ""
    return label
