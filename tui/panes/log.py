"""What has happened, the latest first."""

import time

from rich.segment import Segment

from ...protocol.text import WARNING, printable
from .. import palette
from ..lines import Line, labelled, left
from .base import Rows

_CLOCK = 9


class LogPane(Rows):
    headings = 0

    _source: object = None
    _rows: list[Line]

    def prepare(self, width: int) -> int:
        log = self.model.log
        if (source := (width, log[-1] if log else None)) != self._source:
            self._source, self._rows = source, []
            for each in reversed(log):
                text = printable(f"job {each.job}: {each.text}" if each.job else each.text)
                self._rows += self._entry(each.at, text, width, not each.job or _is_bad(each.text))
        return len(self._rows)

    def captions(self) -> tuple[str, str]:
        return "Log", "latest first"

    def empty_text(self) -> str:
        return "Nothing has happened since the daemon started."

    def row(self, index: int, width: int) -> Line:
        return self._rows[index]

    @staticmethod
    def _entry(at: float, text: str, width: int, stands_out: bool) -> list[Line]:
        clock = time.strftime("%H:%M:%S", time.localtime(at))
        style = palette.WARNING if stands_out else palette.PLAIN
        if len(text) + _CLOCK <= width:
            return [[left(clock, _CLOCK, palette.MUTED), Segment(text, style)]]
        return labelled(clock, text, width, _CLOCK, style)


def _is_bad(text: str) -> bool:
    return text.startswith((WARNING, "failed", "an actor"))
