"""A job's progress and notices, on stderr."""

from ...protocol.messages.jobs import Answers, Improved, Notice, Progress, Report, SubsetClauses
from ...protocol.messages.wire import Message
from ...protocol.status_line import StatusLine
from ...protocol.text import WARNING, bounds_of, count, many_done, tell, work_done
from ...protocol.units import show_estimate
from .printer import ERROR, Printer


def _describe(progress: Progress, bounds: Improved | None, waited: float) -> str:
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
    if bounds:
        parts[1:] = [bounds_of(bounds.cost, bounds.lower_bound)]
    if stats["seconds_left"]:
        parts.append(f"{show_estimate(stats['seconds_left'])} left")
    return f"searching on {count(progress.cores, 'core')}: {', '.join(parts)}"


class Display:
    """Shows a job's news: its notices and progress, and with a printer its answers."""

    is_plain = True  # Whether it prints lines, and needs no job in the daemon to look at.

    def __init__(self, quiet: bool, printer: Printer | None = None) -> None:
        self.printer = printer
        self._quiet = quiet
        self._line = StatusLine()
        self._warnings: set[str] = set()  # A daemon that was restarted repeats them.
        self._bounds: Improved | None = None

    def show(self, message: Message) -> None:
        match message:
            case Notice(text=text) if text.startswith(WARNING):
                if text not in self._warnings:
                    self.clear()
                    tell(text)
                self._warnings.add(text)
            case Notice() if not self._quiet:
                self.clear()
                tell(message.text)
            case Progress() if not self._quiet:
                self._line.show(_describe(message, self._bounds, self._line.seconds))
            case Answers() if self.printer:
                self.clear()
                self.printer.take(message)
            case Improved():
                self._bounds = message
                if self.printer and message.model and message.cost is not None:
                    self.clear()
                    self.printer.take_cost(message.cost)
            case SubsetClauses() if self.printer:
                self.printer.explanation.take(message)

    def clear(self) -> None:
        self._line.clear()

    def conclude(self, report: Report, otherwise: int = ERROR) -> int:
        """As `Printer.conclude`."""
        assert self.printer
        return self.printer.conclude(report, otherwise)
