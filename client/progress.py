"""Progress on stderr: a live line on a terminal, and a plain line now and then in a pipe."""

import os
import sys
import time
from collections.abc import Callable

from ..protocol.jobs import Progress, Report
from ..protocol.text import WARNING, count, tell

_ERASE_LINE = "\r\x1b[K"
_PIPE_INTERVAL = 5.0


def describe(progress: Progress, waited: float) -> str:
    stats = progress.stats
    if progress.phase == "waiting":
        return f"waiting for a core: {waited:.0f} s"
    if progress.phase != "searching":
        return f"{progress.phase}: {stats['wall_s']:.1f} s"
    rate = stats["conflicts"] / max(stats["wall_s"], 0.001)
    tree = f", {count(stats['nodes'], 'node')}, {stats['refuted']:.1%} refuted"
    return (
        f"searching on {count(progress.cores, 'core')}: {stats['wall_s']:.1f} s, "
        f"{count(stats['conflicts'], 'conflict')} ({rate:,.0f}/s){tree if stats['splits'] else ''}"
    )


class Display:
    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._live = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._drawn = False
        self._warnings: set[str] = set()
        self._start = time.monotonic()
        self._next_line = _PIPE_INTERVAL

    def begin(self, job: int) -> None:
        """The daemon has accepted the job."""

    def end(self, report: Report, is_interrupted: bool, conclude: Callable[[], int]) -> int:
        """`conclude` prints the report, and gives the exit code."""
        return conclude()

    def notice(self, text: str) -> None:
        if text in self._warnings:  # A daemon that was restarted repeats them.
            return
        if is_warning := text.startswith(WARNING):
            self._warnings.add(text)
        if is_warning or not self._quiet:
            self.clear()
            tell(text)

    def update(self, progress: Progress) -> None:
        waited = time.monotonic() - self._start
        if self._quiet:
            return
        if self._live:
            width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            sys.stderr.write(_ERASE_LINE + describe(progress, waited)[: width - 1])
            sys.stderr.flush()
            self._drawn = True
        elif waited >= self._next_line:
            self._next_line = waited + max(_PIPE_INTERVAL, waited / 10)
            tell(describe(progress, waited))

    def clear(self) -> None:
        if self._drawn:
            sys.stderr.write(_ERASE_LINE)
            sys.stderr.flush()
            self._drawn = False
