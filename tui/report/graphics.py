"""The geometry of the page's pictures. page.html turns it into SVG."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...protocol.messages.views import NodeView
from ..axes import Axes, time_ticks
from ..job_view import Curve, JobView
from ..numbers import percent, show_time
from ..phrases import constraints, node_mark

WIDE, HALF = 1000, 490
LEFT, RIGHT, TOP, BOTTOM = 56, 16, 10, 24
_PLOT_HEIGHT = 190
_TIME_LABEL = 80
_LETTER = 7.5  # The width of one in a box.
_THINNEST = 0.5
_MOST_LEVELS = 40

Ticks = list[tuple[float, str]]


class Box(NamedTuple):
    """A rectangle with a tooltip. `kind` is its CSS class."""

    x: float
    y: float
    width: float
    height: float
    kind: str
    label: str
    tip: str


class Picture(NamedTuple):
    """One SVG figure. A trace is a label and the points of a line."""

    title: str
    width: int
    height: int
    x_ticks: Ticks
    y_ticks: Ticks
    traces: Sequence[tuple[str, str]] = ()
    boxes: Sequence[Box] = ()


def _across(share: float, width: int) -> float:
    return round(LEFT + share * (width - LEFT - RIGHT), 1)


def _time_axis(start: float, end: float, width: int) -> Ticks:
    ticks = time_ticks(start, end, width // _TIME_LABEL)
    return [(_across((time - start) / (end - start), width), label) for time, label in ticks]


def _box(start: float, end: float, y: float, height: float, kind: str, text: str, tip: str) -> Box:
    """A box from `start` to `end`, which are shares of the width."""
    x = _across(start, WIDE)
    width = round(max(_across(end, WIDE) - x, _THINNEST), 1)
    fits = width >= _LETTER * (len(text) + 1) and height >= 2 * _LETTER
    return Box(x, y, width, height, kind, text if fits else "", tip)


def plot(title: str, figure: str, curves: dict[str, Curve], from_zero: bool) -> Picture | None:
    curves = {label: curve for label, curve in curves.items() if len(curve.times) > 1}
    if not curves:
        return None
    axes = Axes(figure, curves.values(), 4, from_zero)

    def down(value: float) -> float:
        return round(TOP + axes.down(value) * (_PLOT_HEIGHT - TOP - BOTTOM), 1)

    def points(curve: Curve) -> str:
        pairs = zip(curve.times, curve.values, strict=True)
        return " ".join(f"{_across(axes.across(t), HALF)},{down(v)}" for t, v in pairs)

    traces = [(label, points(curve)) for label, curve in curves.items()]
    x_ticks = _time_axis(axes.start, axes.end, HALF)
    y_ticks = [(down(value), label) for value, label in axes.value_ticks]
    return Picture(title, HALF, _PLOT_HEIGHT, x_ticks, y_ticks, traces)


def timeline(job_view: JobView) -> Picture | None:
    if not job_view.lanes:
        return None
    total = max(0.001, *(float(lane.spans[-1][1] or 0) for lane in job_view.lanes))
    height = 28 if len(job_view.lanes) <= 16 else 17
    boxes, names = [], []
    for row, lane in enumerate(job_view.lanes):
        names.append((TOP + (row + 0.5) * height, f"core {lane.core}"))
        for start, end, activity, node in lane.spans:
            start, end = float(start or 0), float(end or 0)
            what = f"{activity}" if node is None else f"{activity} node {node}"
            tip = f"{what}, from {show_time(start)} to {show_time(end)}"
            label = f"{node}" if node is not None and job_view.is_tree else f"{activity}"
            y = TOP + row * height + 1
            boxes.append(_box(start / total, end / total, y, height - 2, f"{activity}", label, tip))
    size = TOP + len(job_view.lanes) * height + BOTTOM
    return Picture("What each core did", WIDE, size, _time_axis(0, total, WIDE), names, boxes=boxes)


def _slices(job_view: JobView) -> Iterator[tuple[NodeView, float]]:
    """Each node that is large enough to see, and where its share starts."""

    def is_seen(node: NodeView) -> bool:
        return node.share * WIDE >= _THINNEST and node.depth < _MOST_LEVELS

    next_start: dict[int | None, float] = {None: 0.0}
    for node in job_view.walk(is_seen):
        next_start[node.id] = start = next_start[node.parent]
        next_start[node.parent] += node.share
        if is_seen(node):
            yield node, start


def partition(job_view: JobView) -> Picture | None:
    if len(job_view.nodes) < 2:
        return None
    slices = list(_slices(job_view))
    levels = 1 + max(node.depth for node, _ in slices)
    height = 26 if levels <= 12 else 14
    boxes = []
    for node, start in slices:
        mark = node_mark(node, [])
        y = TOP + node.depth * height + 1
        text = f"{mark.symbol} {node.id}"
        tip = f"node {node.id}, {mark.word}: {constraints(node)}"
        boxes.append(_box(start, start + node.share, y, height - 2, mark.word, text, tip))
    shares = [(_across(quarter / 4, WIDE), percent(quarter / 4)) for quarter in range(5)]
    names = [(TOP + (level + 0.5) * height, f"level {level}") for level in range(levels)]
    size = TOP + levels * height + BOTTOM
    return Picture("Each node's share of the space", WIDE, size, shares, names, boxes=boxes)
