"""Lines of styled text. They are never parsed as markup."""

import textwrap
from itertools import zip_longest

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style

from .palette import MUTED, PLAIN

Line = list[Segment]
width_of = Segment.get_line_length


def left(text: str, width: int, style: Style = PLAIN) -> Segment:
    """Text at the left of a cell that is exactly so wide."""
    if cell_len(text) > width > 0:
        text = set_cell_size(text, width - 1) + "…"
    return Segment(set_cell_size(text, max(width, 0)), style)


def right(text: object, width: int, style: Style = PLAIN) -> Segment:
    """A figure at the right of a cell. It is never cut."""
    return Segment(str(text).rjust(width), style)


def cut(line: Line, width: int) -> Line:
    """The line, ending in an ellipsis if it is too long."""
    if width_of(line) <= width:
        return line
    return [*Segment.adjust_line_length(line, max(width - 1, 0)), Segment("…", MUTED)]


def labelled(label: str, text: str, width: int, indent: int, style: Style = PLAIN) -> list[Line]:
    """Text wrapped beside its label."""
    rows = textwrap.wrap(text, max(width - indent, 10)) or [""]
    pairs = zip_longest([label], rows, fillvalue="")
    return [[left(margin, indent, MUTED), Segment(row, style)] for margin, row in pairs]


def centred(lines: list[Line], width: int, height: int) -> list[Line]:
    padded = [[Segment(" " * ((width - width_of(line)) // 2), PLAIN), *line] for line in lines]
    return [*[[]] * ((height - len(lines)) // 2), *padded]


def paragraph(text: str, width: int) -> list[Line]:
    return [[Segment(row, MUTED)] for row in textwrap.wrap(text, max(width - 2, 10))]
