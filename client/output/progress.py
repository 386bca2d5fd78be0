"""A job's progress and notices, on stderr."""

from collections.abc import Callable

from ...protocol.messages.jobs import Answers, Progress, Report
from ...protocol.status_line import StatusLine
from ...protocol.text import WARNING, count, many_done, tell, work_done
from ...protocol.units import show_estimate
from .printer import Printer


def describe(progress: Progress, waited: float) -> str:
    stats = progress.stats
    if progress.phase == "waiting":
        return f"waiting for a core: {waited:.0f} s"
    if progress.phase == "compiling":
        return f"waiting for the compiler: {waited:.0f} s"
    if progress.phase != "searching":
        return f"{progress.phase}: {stats['wall_s']:.1f} s"
    pace, *more = work_done(stats, is_open=True)
    rate = (stats["conflicts"] or stats["flips"]) / max(stats["wall_s"], 0.001)
    parts = [f"{stats['wall_s']:.1f} s", f"{pace} ({rate:,.0f}/s)", *more]
    if stats["splits"]:
        parts += [count(stats["nodes"], "node"), f"{stats['refuted']:.1%} refuted"]
    if many := many_done(stats):
        parts[1:] = many
    if stats["seconds_left"]:
        parts.append(f"{show_estimate(stats['seconds_left'])} left")
    return f"searching on {count(progress.cores, 'core')}: {', '.join(parts)}"


class Display:
    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._line = StatusLine()
        self._warnings: set[str] = set()

    def begin(self, job: int) -> None:
        """The daemon has accepted the job."""

    def end(self, report: Report, is_interrupted: bool, conclude: Callable[[], int]) -> int:
        """`conclude` prints the report, and gives the exit code."""
        return conclude()

    def print(self, answers: Answers, printer: Printer) -> None:
        self.clear()
        printer.take(answers)

    def notice(self, text: str) -> None:
        if text in self._warnings:  # A daemon that was restarted repeats them.
            return
        if is_warning := text.startswith(WARNING):
            self._warnings.add(text)
        if is_warning or not self._quiet:
            self.clear()
            tell(text)

    def update(self, progress: Progress) -> None:
        if not self._quiet:
            self._line.show(describe(progress, self._line.seconds))

    def clear(self) -> None:
        self._line.clear()
