"""Sparklines, bars and Braille plots.

They are drawn here because the plot widgets for Textual take 25 to 35 ms for each frame, and on a
busy machine that time is the solver's.
"""

from itertools import groupby, pairwise
from statistics import fmean

from rich.segment import Segment
from rich.style import Style

from .axes import Axes, time_ticks
from .job_view import Curve
from .lines import Line, right
from .palette import FAINT, MUTED, PLAIN

_LEVELS = "▁▂▃▄▅▆▇"  # Without the full block, so that rows stay apart.
_BRAILLE = 0x2800
_DOTS = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))  # By column, and from the top.
_ACROSS, _DOWN = len(_DOTS), len(_DOTS[0])
_LABEL_ROOM = 14  # Along the axis of time.


def sparkline(values: list[float], width: int, top: float) -> str:
    """The last values, from 0 to `top`."""
    scale = (len(_LEVELS) - 1) / top if top > 0 else 0
    levels = (min(round(value * scale), len(_LEVELS) - 1) for value in values[-width:])
    return "".join(_LEVELS[level] for level in levels).rjust(width) if width > 0 else ""


def bar(share: float, width: int, style: Style) -> Line:
    filled = int(share * width)
    return [Segment("━" * filled, style), Segment("─" * (width - filled), FAINT)]


class _Canvas:
    """A grid of Braille cells. The latest curve to cross a cell has it alone."""

    def __init__(self, width: int, height: int) -> None:
        self._width, self._height = width, height
        self._dots = [[0] * width for _ in range(height)]
        self._styles = [[PLAIN] * width for _ in range(height)]

    def trace(self, points: list[tuple[float, float]], style: Style) -> None:
        """Draw points, which run from 0 to 1 from the lower left. A column has their mean."""
        across, down = self._width * _ACROSS - 1, self._height * _DOWN - 1
        columns = groupby(points, key=lambda point: round(point[0] * across))
        dots = [(x, round((1 - fmean(y for _, y in column)) * down)) for x, column in columns]
        for (x0, y0), (x1, y1) in pairwise([dots[0], *dots]):
            steps = max(abs(x1 - x0), abs(y1 - y0), 1)
            for step in range(1, steps + 1):
                part = step / steps
                self._set(round(x0 + (x1 - x0) * part), round(y0 + (y1 - y0) * part), style)

    def _set(self, x: int, y: int, style: Style) -> None:
        row, column = y // _DOWN, x // _ACROSS
        if self._styles[row][column] is not style:
            self._styles[row][column] = style
            self._dots[row][column] = 0
        self._dots[row][column] |= _DOTS[x % _ACROSS][y % _DOWN]

    def line(self, row: int) -> Line:
        cells = zip(self._styles[row], self._dots[row], strict=True)
        line = []
        for _, group in groupby(cells, key=lambda cell: id(cell[0])):
            styles, dots = zip(*group, strict=True)
            line.append(Segment("".join(chr(_BRAILLE + d) if d else " " for d in dots), styles[0]))
        return line


def _time_axis(axes: Axes, width: int) -> str:
    axis = ""
    for time, label in time_ticks(axes.start, axes.end, max(width // _LABEL_ROOM, 2)):
        middle = round(axes.across(time) * (width - 1))
        place = min(max(middle - len(label) // 2, 0), width - len(label))
        if place > len(axis) or not axis:
            axis = axis.ljust(place) + label
    return axis


def plot(
    figure: str, curves: list[tuple[Curve, Style]], width: int, height: int, from_zero: bool
) -> list[Line]:
    """Plot curves over the job's running time, with the last one on top."""
    curves = [(curve, style) for curve, style in curves if curve.times]
    rows = height - 1
    if not curves or rows < 2 or width < _LABEL_ROOM:
        return []
    axes = Axes(figure, [curve for curve, _ in curves], max(rows // 3, 2), from_zero)
    margin = max(len(label) for _, label in axes.value_ticks)
    canvas = _Canvas(width - margin - 1, rows)
    for curve, style in curves:
        points = zip(curve.times, curve.values, strict=True)
        canvas.trace([(axes.across(time), axes.up(value)) for time, value in points], style)
    labels = {min(int(axes.down(v) * rows), rows - 1): label for v, label in axes.value_ticks}
    lines = []
    for row in range(rows):
        rule = Segment("┤" if row in labels else "│", FAINT)
        lines.append([right(labels.get(row, ""), margin, MUTED), rule, *canvas.line(row)])
    time_axis = " " * (margin + 1) + _time_axis(axes, width - margin - 1)
    return [*lines, [Segment(time_axis, MUTED)]]
