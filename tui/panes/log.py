"""What has happened, the latest first."""

import time

from rich.segment import Segment

from ...protocol.messages.views import EventLine
from ...protocol.text import WARNING, printable
from .. import palette
from ..lines import Line, labelled, left
from .base import Rows

_CLOCK = 9


def _lines_of(event: EventLine, width: int) -> list[Line]:
    clock = time.strftime("%H:%M:%S", time.localtime(event.at))
    text = printable(f"job {event.job}: {event.text}" if event.job else event.text)
    stands_out = not event.job or event.text.startswith((WARNING, "failed", "an actor"))
    style = palette.WARNING if stands_out else palette.PLAIN
    if len(text) + _CLOCK <= width:
        return [[left(clock, _CLOCK, palette.MUTED), Segment(text, style)]]
    return labelled(clock, text, width, _CLOCK, style)


class LogPane(Rows):
    """The daemon's events, each wrapped beside its time."""

    headings = 0
    _source: object = None
    _rows: list[Line]

    def prepare(self, width: int) -> int:
        log = self.model.log
        source = (width, log[-1] if log else None)
        if source != self._source:
            self._source = source
            self._rows = [line for event in reversed(log) for line in _lines_of(event, width)]
        return len(self._rows)

    def captions(self) -> tuple[str, str]:
        return "Log", "latest first"

    def empty_text(self) -> str:
        return "Nothing has happened since the daemon started."

    def row(self, index: int, width: int) -> Line:
        return self._rows[index]
