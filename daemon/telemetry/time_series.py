"""Figures over time, in bounded room: the latest samples as they came, and means of the older."""

from array import array
from itertools import accumulate, groupby, pairwise
from math import isnan, nan
from typing import Any, Generic, TypeVar

Name = TypeVar("Name", str, int)

RECENT = 240
OLDER = 180


def _mean(values: "array[float]") -> float:
    known = [value for value in values if not isnan(value)]
    return sum(known) / len(known) if known else nan


class TimeSeries(Generic[Name]):
    """Series with a value for each of the `times`: NaN where a figure was not reported."""

    def __init__(self, times: bytes = b"", series: dict[Name, bytes] | None = None) -> None:
        self.times = array("d", times)
        self.series = {name: array("d", values) for name, values in (series or {}).items()}

    def add(self, time: float, figures: dict[Name, float]) -> None:
        for name in figures:
            if name not in self.series:
                self.series[name] = array("d", [nan]) * len(self.times)
        self.times.append(time)
        for name, values in self.series.items():
            values.append(figures.get(name, nan))
        if len(self.times) > RECENT + 2 * OLDER:
            self._thin()

    def packed(self) -> dict[str, Any]:
        series = {name: values.tobytes() for name, values in self.series.items()}
        return {"times": self.times.tobytes(), "series": series}

    def _thin(self) -> None:
        older = self.times[:-RECENT]
        step = older[-1] / OLDER or 1
        sizes = [len(list(group)) for _, group in groupby(time // step for time in older)]
        groups = list(pairwise(accumulate(sizes, initial=0)))
        for values in (self.times, *self.series.values()):
            values[:-RECENT] = array("d", [_mean(values[start:end]) for start, end in groups])
