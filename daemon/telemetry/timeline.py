"""What each actor did when, in bounded room."""

from collections.abc import Iterable
from typing import Any, NamedTuple

MOST_SPANS = 400
_RESOLUTION = 150  # When spans are merged, two neighbours cover at least one such part of the time.


class Span(NamedTuple):
    """A stretch of one activity."""

    start: float
    end: float
    activity: str
    node: int | None


def _merged(spans: list[Span]) -> list[Span]:
    """A run of short spans becomes one, of the activity that took longest, and with no node."""
    shortest = spans[-1].end / _RESOLUTION
    runs = [[spans[0]]]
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
    """A lane of spans for each actor."""

    def __init__(self, lanes: dict[int, Iterable[Any]] | None = None) -> None:
        self._lanes = {actor: list(map(Span._make, lane)) for actor, lane in (lanes or {}).items()}
        self._current: dict[int, Span] = {}

    def begin(self, actor: int, now: float, activity: str, node: int | None) -> None:
        self.end(actor, now)
        self._current[actor] = Span(now, now, activity, node)

    def end(self, actor: int, now: float) -> None:
        if span := self._current.pop(actor, None):
            lane = self._lanes.setdefault(actor, [])
            lane.append(span._replace(end=now))
            if len(lane) > MOST_SPANS:
                lane[:] = _merged(lane)

    def lanes(self, now: float) -> dict[int, list[Span]]:
        lanes = dict(self._lanes)
        for actor, span in self._current.items():
            lanes[actor] = [*lanes.get(actor, ()), span._replace(end=now)]
        return dict(sorted(lanes.items()))
