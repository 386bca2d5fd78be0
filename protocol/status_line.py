"""Progress on stderr: a live line on a terminal, and a plain line now and then in a pipe."""

import os
import sys
import time

from .text import tell

_ERASE_LINE = "\r\x1b[K"
_PIPE_INTERVAL = 5.0


class StatusLine:
    """One command's line of progress, and its clock."""

    def __init__(self) -> None:
        self._live = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._drawn = False
        self._start = time.monotonic()
        self._next_line = _PIPE_INTERVAL

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    def show(self, text: str) -> None:
        if self._live:
            width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            self._drawn = True  # Already, since Ctrl-C may come within the write.
            sys.stderr.write(_ERASE_LINE + text[: width - 1])
            sys.stderr.flush()
        elif (waited := self.seconds) >= self._next_line:
            self._next_line = waited + max(_PIPE_INTERVAL, waited / 10)
            tell(text)

    def clear(self) -> None:
        if self._drawn:
            sys.stderr.write(_ERASE_LINE)
            sys.stderr.flush()
            self._drawn = False
