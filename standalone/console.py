"""What `satctl verify` and `satctl cubes` share: their file arguments, warnings and progress."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from ..engine.io.dimacs import Parser
from ..protocol.status_line import StatusLine
from ..protocol.text import WARNING, tell

T = TypeVar("T")

_REDRAW_EVERY = 0.2


def path_of(argument: str) -> str:
    return "/dev/stdin" if argument == "-" else argument


def tell_warnings(file: str, parser: Parser) -> None:
    for warning in parser.warnings:
        tell(f"{WARNING}{file}: {warning}")


class Console(StatusLine):
    """A command's line of progress, which shows nothing if the command `is_quiet`."""

    def __init__(self, is_quiet: bool) -> None:
        super().__init__()
        self._is_quiet = is_quiet

    def follow(self, steps: Iterable[T], describe: Callable[[T, float], str]) -> None:
        """Go through all steps. `describe` gets one now and then, with the seconds so far."""
        due = _REDRAW_EVERY
        for step in steps:
            if not self._is_quiet and self.seconds >= due:
                due = self.seconds + _REDRAW_EVERY
                self.show(describe(step, self.seconds))

    def close(self) -> None:
        self.clear()
