"""What each core did when, in bounded room."""

from collections.abc import Iterable
from typing import Any, NamedTuple

MOST_SPANS = 400
_RESOLUTION = 150  # When spans are merged, two neighbours cover at least one such part of the time.


class Span(NamedTuple):
    start: float
    end: float
    activity: str
    node: int | None


def _merged(spans: list[Span]) -> list[Span]:
    """A run of short spans becomes one, of the activity that took longest, and with no node."""
    shortest, runs = spans[-1].end / _RESOLUTION, [[spans[0]]]
    for span in spans[1:]:
        if span.end - runs[-1][0].start <= shortest:
            runs[-1].append(span)
        else:
            runs.append([span])
    return [run[0] if len(run) == 1 else _span_over(run) for run in runs]


def _span_over(run: list[Span]) -> Span:
    def time_at(activity: str) -> float:
        return sum(span.end - span.start for span in run if span.activity == activity)

    return Span(run[0].start, run[-1].end, max((s.activity for s in run), key=time_at), None)


class Timeline:
    def __init__(self, lanes: dict[int, Iterable[Any]] | None = None) -> None:
        self._lanes = {core: list(map(Span._make, spans)) for core, spans in (lanes or {}).items()}
        self._current: dict[int, Span] = {}

    def begin(self, core: int, now: float, activity: str, node: int | None) -> None:
        self.end(core, now)
        self._current[core] = Span(now, now, activity, node)

    def end(self, core: int, now: float) -> None:
        if span := self._current.pop(core, None):
            (lane := self._lanes.setdefault(core, [])).append(span._replace(end=now))
            if len(lane) > MOST_SPANS:
                lane[:] = _merged(lane)

    def lanes(self, now: float) -> dict[int, list[Span]]:
        lanes = dict(self._lanes)
        for core, span in self._current.items():
            lanes[core] = [*lanes.get(core, ()), span._replace(end=now)]
        return dict(sorted(lanes.items()))
